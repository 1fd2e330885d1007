menger_test(formats Menger::formats)
