menger_folder_sources(sources)
add_executable(mengerd ${sources})
target_link_libraries(mengerd PRIVATE menger_common Menger::api Menger::formats Menger::net
                                      Menger::kernel Menger::runtime Menger::solvers menger_server)
