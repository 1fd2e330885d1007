find_package(PkgConfig REQUIRED)
pkg_check_modules(IGRAPH QUIET IMPORTED_TARGET igraph)
if(NOT IGRAPH_FOUND)
  message(STATUS "No bench-formats without igraph: deploy/install-deps test")
  return()
endif()

add_executable(bench-formats load.cpp)
target_link_libraries(bench-formats PRIVATE Menger::formats menger_common PkgConfig::IGRAPH)
