add_executable(bench-query-load query_load.cpp)
target_link_libraries(bench-query-load PRIVATE Menger::api menger_common Threads::Threads)

find_path(ASIO_INCLUDE_DIR asio/io_context.hpp REQUIRED)
add_executable(bench-asio-relay asio_relay.cpp)
target_include_directories(bench-asio-relay SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(bench-asio-relay PRIVATE Threads::Threads)
