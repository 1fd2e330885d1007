menger_folder_sources(sources)
add_executable(mengerd ${sources})
target_link_libraries(mengerd PRIVATE menger_common Menger::api Menger::formats Menger::node
                                      Menger::kernel Menger::runtime Menger::solvers menger_server)
# Its files are slow to compile, so smaller units keep a rebuild short.
set_target_properties(mengerd PROPERTIES UNITY_BUILD_BATCH_SIZE 6)
