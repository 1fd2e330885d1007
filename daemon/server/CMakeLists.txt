# What mengerd and menger-controller share.
find_package(spdlog REQUIRED)

menger_folder_sources(sources)
add_library(menger_server STATIC ${sources})
target_link_libraries(menger_server PUBLIC menger_common Menger::api Menger::formats Menger::net
                                    PRIVATE spdlog::spdlog)
