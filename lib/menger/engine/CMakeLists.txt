menger_library(engine PUBLIC Menger::solvers)
