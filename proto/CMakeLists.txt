# Menger::proto holds the messages of every menger/v1/*.proto, and Menger::grpc their services.
# Include them as "menger/v1/NAME.pb.h" and "menger/v1/NAME.grpc.pb.h".
find_package(Protobuf REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GRPCPP REQUIRED IMPORTED_TARGET GLOBAL grpc++)
find_library(GRPCPP_REFLECTION grpc++_reflection HINTS ${GRPCPP_LIBDIR} REQUIRED)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

set(out ${CMAKE_CURRENT_BINARY_DIR})
file(GLOB protos CONFIGURE_DEPENDS menger/v1/*.proto)
foreach(proto IN LISTS protos)
  cmake_path(GET proto STEM name)
  set(stem ${out}/menger/v1/${name})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  set(generators --cpp_out=${out})
  list(APPEND message_sources ${stem}.pb.cc)
  file(STRINGS ${proto} services REGEX "^service ")
  if(services)
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    list(APPEND generators --grpc_out=${out} --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN})
    list(APPEND service_sources ${stem}.grpc.pb.cc)
  endif()
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} ${generators} ${proto}
    DEPENDS ${protos}
    COMMENT "Generating code for ${name}.proto"
    VERBATIM)
endforeach()

add_custom_target(menger_proto_sources DEPENDS ${message_sources})
add_library(menger_proto STATIC ${message_sources})
add_dependencies(menger_proto menger_proto_sources)
add_library(Menger::proto ALIAS menger_proto)
target_include_directories(menger_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(menger_proto PUBLIC protobuf::libprotobuf Threads::Threads)

add_library(menger_grpc STATIC ${service_sources})
add_library(Menger::grpc ALIAS menger_grpc)
target_link_libraries(menger_grpc PUBLIC menger_proto ${GRPCPP_REFLECTION} PkgConfig::GRPCPP)

# Generated code is not ours to warn about.
target_compile_options(menger_proto PRIVATE -w)
target_compile_options(menger_grpc PRIVATE -w)
