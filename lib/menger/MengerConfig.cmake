# find_package(Menger) gives Menger::menger, and its parts one by one, such as Menger::engine.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(fmt)
find_dependency(nlohmann_json)
find_dependency(pugixml)
find_dependency(yaml-cpp)

include(${CMAKE_CURRENT_LIST_DIR}/MengerTargets.cmake)
