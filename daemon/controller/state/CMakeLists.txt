# All that the controller's threads share. It is free of gRPC, so that ThreadSanitizer can judge it.
menger_folder_sources(sources)
add_library(menger_controller_state STATIC ${sources})
target_include_directories(menger_controller_state PUBLIC ${PROJECT_SOURCE_DIR}/daemon)
target_link_libraries(menger_controller_state PUBLIC Menger::engine PRIVATE fmt::fmt)
