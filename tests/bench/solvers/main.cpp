#include "common/program.hpp"
#include "parts.hpp"

int main(int argc, char** argv) {
  using namespace menger;
  Command program("bench-solvers", "Measure the central solvers");
  const auto part = [&](std::string_view name, std::string_view summary,
                        const std::function<void()>& work) -> Command& {
    Command& command = program.subcommand(name, summary);
    command.on_run([work] {
      work();
      return exit_answered;
    });
    return command;
  };
  std::string path;
  Disjoint disjoint = Disjoint::link;
  for (const Solver solver : {Solver::maximum, Solver::cheapest}) {
    part(name_of(solver), "Beside other libraries",
         [&path, solver] { bench::compare_with_peers(solver, path); })
        .text("DATA", path, "The folder of public graphs")
        .require();
  }
  part("mdpalg", "Beside repeated Dijkstra", bench::compare_mdpalg);
  part("batches", "On one thread and on two", bench::measure_batches);
  part("large-edge-list", "Print 4,000,000 links", bench::write_large_edge_list);
  Command& memory = part("memory", "Peak memory", [&] { bench::measure_memory(path, disjoint); });
  memory.text("FILE", path, "The topology").require();
  memory.choice("--disjoint", disjoint, "What paths may not share");
  return run_program(program, argc, argv);
}
