menger_library(protection PUBLIC Menger::links Menger::runtime)
