menger_test(reference Menger::flow Menger::formats)
if(MENGER_SANITIZE)
  target_compile_definitions(test-reference PRIVATE MENGER_SANITIZED)
endif()
