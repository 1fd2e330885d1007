menger_test(routing test_simulator)
