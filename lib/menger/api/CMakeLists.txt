menger_library(api PUBLIC Menger::graph Menger::grpc PRIVATE Menger::render)
