# libFuzzer targets, for the `fuzz` preset. They need neither gRPC nor Asio.
set(CMAKE_UNITY_BUILD OFF)
if(NOT MENGER_SANITIZE MATCHES fuzzer-no-link)
  # Never built: it tells clang-tidy how to read the files.
  add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL packets.cpp protocols.cpp readers.cpp)
  target_link_libraries(fuzz_sources PRIVATE Menger::formats Menger::net Menger::runtime test_support)
  return()
endif()

set(lib ${PROJECT_SOURCE_DIR}/lib/menger)
set(generated ${PROJECT_BINARY_DIR}/proto)
set(messages paths peer protection survey)
list(TRANSFORM messages REPLACE .+ ${generated}/menger/v1/\\0.pb.cc)
set_source_files_properties(${messages} PROPERTIES GENERATED ON COMPILE_OPTIONS -w)
find_package(Protobuf REQUIRED)

add_executable(fuzz-packets packets.cpp ${messages} ${lib}/api/convert.cpp
               ${lib}/api/convert_protection.cpp ${lib}/api/convert_survey.cpp
               ${lib}/net/wire/codec.cpp ${lib}/net/wire/element_limit.cpp
               ${lib}/net/wire/link_codec.cpp ${lib}/net/wire/route_codec.cpp
               ${lib}/net/wire/signal_codec.cpp ${lib}/net/wire/wire_values.cpp
               ${lib}/net/discovery/announcement.cpp ${lib}/net/transport/packet_reader.cpp)
add_dependencies(fuzz-packets menger_proto_sources)
target_include_directories(fuzz-packets SYSTEM PRIVATE ${generated})
target_link_libraries(fuzz-packets PRIVATE Menger::formats Menger::protection Menger::routing
                                           protobuf::libprotobuf fmt::fmt -fsanitize=fuzzer)

add_executable(fuzz-protocols protocols.cpp)
target_link_libraries(fuzz-protocols PRIVATE Menger::runtime -fsanitize=fuzzer)

add_executable(fuzz-readers readers.cpp)
target_link_libraries(fuzz-readers PRIVATE Menger::formats test_support fmt::fmt -fsanitize=fuzzer)
