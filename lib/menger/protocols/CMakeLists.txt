menger_library(protocols PUBLIC Menger::base)
