menger_test(node test_simulator)
