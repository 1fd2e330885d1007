menger_test(net Menger::net)
