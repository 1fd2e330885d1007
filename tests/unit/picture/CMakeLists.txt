menger_test(picture Menger::engine Menger::picture)
