menger_library(graph)
