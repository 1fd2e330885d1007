menger_test(assignment Menger::flow)
