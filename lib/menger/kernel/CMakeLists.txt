find_package(PkgConfig REQUIRED)
pkg_check_modules(MNL REQUIRED IMPORTED_TARGET GLOBAL libmnl)
pkg_check_modules(BPF REQUIRED IMPORTED_TARGET GLOBAL libbpf>=1.0)
find_program(MENGER_BPF_COMPILER clang REQUIRED)

menger_library(kernel PUBLIC Menger::forwarding PRIVATE Menger::formats PkgConfig::BPF PkgConfig::MNL Threads::Threads)
menger_optimise_lightly(menger_kernel)

# The kernel learns the maps' types, and where the lock is, from what -g adds.
set(copies ${CMAKE_CURRENT_SOURCE_DIR}/copies)
add_custom_command(
  OUTPUT packet_programs_object.cpp
  BYPRODUCTS copies.bpf.o
  COMMAND ${MENGER_BPF_COMPILER} @${copies}/bpf_flags.txt -g -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=
          -fdebug-compilation-dir=. -idirafter /usr/include/${CMAKE_LIBRARY_ARCHITECTURE}
          $<$<BOOL:${MENGER_WERROR}>:-Werror> -c ${copies}/copies.bpf.c -o copies.bpf.o
  COMMAND ${CMAKE_COMMAND} -DINPUT=copies.bpf.o -DOUTPUT=packet_programs_object.cpp
          -P ${copies}/embed.cmake
  DEPENDS copies/copies.bpf.c copies/copy_layout.h copies/bpf_flags.txt copies/embed.cmake
  COMMAND_EXPAND_LISTS
  COMMENT "Compiling the packet programs")
target_sources(menger_kernel PRIVATE packet_programs_object.cpp)
set_source_files_properties(packet_programs_object.cpp PROPERTIES
                            COMPILE_OPTIONS -Wno-overlength-strings SKIP_UNITY_BUILD_INCLUSION ON)
