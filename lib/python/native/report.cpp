#include "report.hpp"

#include <pybind11/stl.h>

#include "menger/picture/html.hpp"
#include "menger/picture/svg.hpp"
#include "menger/render/answer_text.hpp"
#include "menger/render/audit_text.hpp"
#include "menger/render/flow_text.hpp"
#include "menger/render/hardening.hpp"
#include "menger/render/text_layout.hpp"
#include "menger/solvers/harden.hpp"
#include "network.hpp"
#include "unlocked.hpp"

namespace menger::python {
namespace {

struct Text {
  std::string operator()(std::monostate) const { return {}; }
  std::string operator()(const Answer& answer) const { return answer_text(answer); }
  std::string operator()(const AuditReport& audit) const { return audit_text(audit); }
  std::string operator()(const Hardening& plan) const { return hardening_text(plan); }
  std::string operator()(const Flow& flow) const { return flow_text(flow); }
  std::string operator()(const Assignment& traffic) const { return assignment_text(traffic); }
};

struct Drawing {
  std::string operator()(std::monostate) const {
    return write(topology, {counted(topology.node_count(), "node") + " and " +
                            counted(topology.link_count(), "link")});
  }
  std::string operator()(const Answer& answer) const {
    return write(topology, picture_of(topology, std::span(&answer, 1)));
  }
  std::string operator()(const Hardening& plan) const {
    const Topology mended = mend(topology, plan);
    return write(mended, picture_of(mended, plan));
  }
  template <typename Result>
  std::string operator()(const Result& result) const {
    return write(topology, picture_of(topology, result));
  }

  std::string write(const Topology& drawn, const Picture& picture) const {
    check_picture_size(drawn);
    const Layout layout = lay_out(drawn, picture, graphviz);
    return is_page ? picture_html(drawn, picture, layout) : picture_svg(drawn, picture, layout);
  }

  const Topology& topology;
  Graphviz graphviz;
  bool is_page;
};

/// Where the network is unknown or has over `most_nodes`, paths are drawn alone and the rest is
/// not.
std::optional<std::string> draw(const Report& report, const Network* fetched,
                                const py::function& run_graphviz, bool is_page,
                                std::optional<std::uint32_t> most_nodes) {
  auto topology = fetched != nullptr ? fetched->labels.topology : report.topology;
  const auto is_drawable = [&] {
    return topology && (!most_nodes || topology->node_count() <= most_nodes);
  };
  const auto* answer = std::get_if<Answer>(&report.result);
  if (answer != nullptr && !is_drawable())
    topology = std::make_shared<const Topology>(topology_of_paths({answer, 1}));
  if (!is_drawable()) return std::nullopt;

  return without_gil({}, [&](Unlocked& unlocked) {
    const auto graphviz = [&](const std::string& program, const std::string& graph) {
      std::string layout;
      unlocked.call_python([&] { layout = run_graphviz(program, graph).cast<std::string>(); });
      return layout;
    };
    return std::visit(Drawing{*topology, graphviz, is_page}, report.result);
  });
}

}  // namespace

void bind_reports(py::module_& module) {
  py::class_<Report>(module, "Report")
      .def(py::init([](const Network& network) {
        return Report{{}, network.labels.topology};
      }))
      .def("text", [](const Report& report) { return std::visit(Text{}, report.result); })
      .def("draw", draw, visiting);
}

}  // namespace menger::python
