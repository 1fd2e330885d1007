menger_test(solvers Menger::solvers Menger::sim)
