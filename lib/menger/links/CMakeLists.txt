menger_library(links PUBLIC Menger::protocols)
