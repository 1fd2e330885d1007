menger_library(engine PUBLIC Menger::solvers Menger::flow)
