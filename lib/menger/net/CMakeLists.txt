find_path(ASIO_INCLUDE_DIR asio/io_context.hpp REQUIRED)
find_package(OpenSSL REQUIRED)

menger_library(net PUBLIC Menger::graph Menger::protection Menger::routing PRIVATE Menger::api Menger::proto OpenSSL::SSL Threads::Threads)
target_include_directories(menger_net SYSTEM PUBLIC $<BUILD_INTERFACE:${ASIO_INCLUDE_DIR}>)
