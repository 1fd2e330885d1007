find_package(GTest REQUIRED)

# Makes the current folder the test program test-<name>; the arguments are what it links.
# The target library-tests builds them all.
add_custom_target(library-tests)
function(menger_test name)
  menger_folder_sources(sources)
  add_executable(test-${name} ${sources})
  target_link_libraries(test-${name} PRIVATE ${ARGN} test_support GTest::gtest_main fmt::fmt)
  add_dependencies(library-tests test-${name})
  add_test(NAME ${name} COMMAND test-${name} --gtest_brief=1 WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

menger_add_folders()
