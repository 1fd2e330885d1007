menger_test(graph Menger::graph)
