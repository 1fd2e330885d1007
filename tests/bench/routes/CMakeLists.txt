add_executable(bench-routes simulate_routes.cpp)
target_link_libraries(bench-routes PRIVATE Menger::formats test_simulator fmt::fmt)
