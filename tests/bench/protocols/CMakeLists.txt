add_executable(bench-protocols experiments.cpp)
target_link_libraries(bench-protocols PRIVATE Menger::sim fmt::fmt)
