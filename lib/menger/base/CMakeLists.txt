menger_library(base PUBLIC Menger::graph)
