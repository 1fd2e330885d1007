menger_library(render PUBLIC Menger::graph Menger::sim)
