cmake_minimum_required(VERSION 3.25)
project(Menger VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Routing daemon for disjoint paths")

option(MENGER_WERROR "Treat compiler warnings as errors" OFF)
option(MENGER_PROGRAMS "Build the programs, and not only the library" ON)
option(MENGER_PYTHON "Build the Python package, as the tests also do" OFF)
option(MENGER_TESTS "Build the tests and benchmarks" ${MENGER_PROGRAMS})
# Headers and their templates take most of the compiler's time, and a unit pays for them once.
option(CMAKE_UNITY_BUILD "Compile the files of a target several at a time, as one unit" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12 CACHE STRING "The most files in one unit")
set(MENGER_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
add_link_options(LINKER:--as-needed)
if(CMAKE_UNITY_BUILD)
  # A unit includes its files by their full paths, which must not reach the code if checkouts are to
  # share a ccache. GCC takes those files for headers, and would warn of their private types.
  add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=
                      $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()
if(MENGER_WERROR)
  add_compile_options(-Werror)
endif()
if(MENGER_SANITIZE)
  add_compile_options(-fsanitize=${MENGER_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS MENGER_CHECK_INVARIANTS)
  add_link_options(-fsanitize=${MENGER_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)

# A folder is a target, so its files are the list of sources. A folder within it is one of its rooms,
# unless that has a CMakeLists.txt of its own.
function(menger_folder_sources variable)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  file(GLOB others */CMakeLists.txt)
  foreach(other IN LISTS others)
    cmake_path(GET other PARENT_PATH folder)
    file(GLOB_RECURSE theirs ${folder}/*.cpp)
    list(REMOVE_ITEM sources ${theirs})
  endforeach()
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# For a target that spends its time waiting: it compiles much sooner. -O0 would be sooner still, but
# the linker might then give the solvers this target's copy of a template.
function(menger_optimise_lightly target)
  if(NOT MENGER_SANITIZE)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

# Adds every folder below the current one that has a CMakeLists.txt, but those named after EXCEPT.
function(menger_add_folders)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "" EXCEPT)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    if(NOT name IN_LIST given_EXCEPT)
      add_subdirectory(${folder})
    endif()
  endforeach()
endfunction()

add_subdirectory(lib/menger)
if(MENGER_PROGRAMS)
  add_subdirectory(proto)
  add_subdirectory(daemon)
  add_subdirectory(deploy)
endif()
if(MENGER_PYTHON OR MENGER_TESTS)
  add_subdirectory(lib/python)
endif()
if(MENGER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
