find_package(OpenSSL REQUIRED)

menger_library(api PUBLIC Menger::flow Menger::graph Menger::grpc
                   PRIVATE Menger::render OpenSSL::Crypto)
