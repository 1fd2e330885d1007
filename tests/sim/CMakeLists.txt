menger_test(sim Menger::sim)
