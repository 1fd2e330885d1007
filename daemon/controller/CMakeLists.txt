add_subdirectory(state)

menger_folder_sources(sources)
add_executable(menger-controller ${sources})
target_link_libraries(menger-controller PRIVATE Menger::flow menger_controller_state menger_server)
