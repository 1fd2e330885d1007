menger_test(render Menger::render)
