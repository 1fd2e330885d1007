#include "cli/commands.hpp"
#include "common/program.hpp"

int main(int argc, char** argv) {
  menger::Command program("menger", "Find disjoint paths, and the cut that proves there are no more");
  return menger::run_program(program, argc, argv);
}
