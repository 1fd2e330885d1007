menger_test(generate Menger::formats)
