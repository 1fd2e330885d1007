menger_library(picture PUBLIC Menger::render)

# The page's script and style are compiled in, so that the program needs no files beside it.
foreach(part page.css page.js replay.js)
  file(READ ${part} text)
  file(CONFIGURE OUTPUT ${part}.inc CONTENT "R\"embedded(@text@)embedded\"\n" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${part})
endforeach()
target_include_directories(menger_picture PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
