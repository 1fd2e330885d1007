find_package(Eigen3 REQUIRED NO_MODULE)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LEMON QUIET IMPORTED_TARGET lemon)
if(NOT LEMON_FOUND)
  message(STATUS "No bench-flow without LEMON: deploy/install-deps test")
  return()
endif()

# LEMON's headers use parts of std::allocator that C++20 removed.
add_library(bench_flow_peers STATIC peer_lemon.cpp peer_printed.cpp)
set_target_properties(bench_flow_peers PROPERTIES CXX_STANDARD 17)
target_compile_definitions(bench_flow_peers PRIVATE NDEBUG)
target_link_libraries(bench_flow_peers PRIVATE PkgConfig::LEMON Eigen3::Eigen)

add_executable(bench-flow main.cpp flows.cpp frank_wolfe.cpp sweeps.cpp traffic.cpp)
target_link_libraries(bench-flow
                      PRIVATE bench_flow_peers Menger::flow Menger::formats menger_common fmt::fmt)
