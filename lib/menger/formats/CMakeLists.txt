find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(yaml-cpp REQUIRED)

menger_library(formats PUBLIC Menger::graph yaml-cpp
               PRIVATE nlohmann_json::nlohmann_json pugixml::pugixml utf8proc)
