menger_test(protection Menger::protection)
