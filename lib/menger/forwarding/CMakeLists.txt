menger_library(forwarding PUBLIC Menger::protection Menger::routing)
