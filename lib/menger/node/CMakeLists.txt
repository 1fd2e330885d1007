menger_library(node PUBLIC Menger::forwarding Menger::net PRIVATE Menger::formats)
