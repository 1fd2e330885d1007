menger_library(protocols PUBLIC Menger::graph)
