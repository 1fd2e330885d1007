menger_library(api PUBLIC Menger::flow Menger::graph Menger::grpc PRIVATE Menger::render)
