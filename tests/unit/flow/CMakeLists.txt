menger_test(flow Menger::flow)
