menger_library(render PUBLIC Menger::flow Menger::graph Menger::sim)
