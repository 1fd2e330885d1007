menger_library(runtime PUBLIC Menger::protocols)
