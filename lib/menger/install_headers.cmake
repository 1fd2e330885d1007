# Installs the headers that docs/library.md lists, and all that they include. It runs at install
# time, so that editing a header does not make CMake configure again.
cmake_policy(VERSION 3.25)

set(pending
    engine/engine.hpp flow/assignment.hpp flow/flow.hpp formats/answers.hpp formats/coordinates.hpp
    formats/demands.hpp formats/pairs.hpp formats/read_topology.hpp formats/write_topology.hpp
    graph/answer.hpp graph/checker.hpp graph/cost.hpp graph/error.hpp graph/generate.hpp
    graph/request.hpp graph/stop.hpp graph/topology.hpp graph/topology_builder.hpp
    picture/layout.hpp picture/pictures.hpp picture/svg.hpp sim/simulate.hpp solvers/audit.hpp
    solvers/cheapest.hpp solvers/harden.hpp solvers/maximum.hpp solvers/solver_graph.hpp)
cmake_path(ABSOLUTE_PATH headers_to BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}/")

set(installed "")
while(pending)
  list(POP_FRONT pending header)
  if(header IN_LIST installed)
    continue()
  endif()
  list(APPEND installed ${header})
  cmake_path(GET header PARENT_PATH folder)
  file(INSTALL "${headers_from}/menger/${header}" DESTINATION "${headers_to}/menger/${folder}")
  file(STRINGS "${headers_from}/menger/${header}" included REGEX "^#include \"menger/")
  list(TRANSFORM included REPLACE "^#include \"menger/([^\"]+)\".*" "\\1")
  list(APPEND pending ${included})
endwhile()
