menger_library(render PUBLIC Menger::flow Menger::formats Menger::graph Menger::protection Menger::routing Menger::sim)
