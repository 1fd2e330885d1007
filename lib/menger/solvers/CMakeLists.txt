menger_library(solvers PUBLIC Menger::graph Threads::Threads)
