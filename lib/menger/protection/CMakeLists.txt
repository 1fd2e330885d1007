menger_library(protection PUBLIC Menger::runtime)
