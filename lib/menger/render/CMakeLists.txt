menger_library(render PUBLIC Menger::flow Menger::graph Menger::protection Menger::sim)
