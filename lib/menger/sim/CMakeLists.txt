menger_library(sim PUBLIC Menger::runtime)
