menger_test(solvers Menger::engine Menger::sim)
