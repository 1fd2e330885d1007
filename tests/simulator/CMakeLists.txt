menger_folder_sources(sources)
add_library(test_simulator STATIC ${sources})
target_link_libraries(test_simulator PUBLIC Menger::node test_support PRIVATE fmt::fmt)
