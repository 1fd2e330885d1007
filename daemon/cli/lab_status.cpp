#include "cli/lab_status.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "lab/health.hpp"
#include "menger/render/json_writer.hpp"
#include "menger/render/safe_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

using Survey = std::vector<lab::NodeHealth>;

std::string as_json(const lab::LabFolder& folder, const lab::LabState& state, const Survey& survey,
                    bool controller_runs) {
  JsonWriter json;
  json.begin_object().key("lab").string(folder.path().string());
  json.key("driver").string(name_of(state.driver));
  json.key("controller").string(state.controller.api).key("controller_pid");
  controller_runs ? json.number(state.controller.process.pid) : json.null();
  json.key("controller_config").string(folder.controller_config_file().string());
  json.key("controller_log").string(folder.controller_log_file().string());
  json.key("nodes").begin_array();
  for (std::size_t i = 0; i < survey.size(); ++i) {
    const lab::LabNode& node = state.nodes[i];
    const lab::NodeHealth& health = survey[i];
    json.begin_object().key("name").string(node.name).key("api").string(node.api).key("pid");
    health.running ? json.number(node.process.pid) : json.null();
    json.key("running").boolean(health.running).key("answering").boolean(health.answering);
    json.key("links").number(health.links).key("links_up").number(health.links_up);
    json.key("listen").string(node.listen).key("config").string(folder.config_file(i).string());
    json.key("log").string(folder.log_file(i).string()).end_object();
  }
  return json.end_array().end_object().text() + '\n';
}

std::string describe(const lab::NodeHealth& health) {
  if (!health.running) return "stopped";
  return health.answering ? "running" : "not answering";
}

std::string describe(const lab::LabController& controller, bool running) {
  return fmt::format(
      "Its controller, at {}, {}.", printable(controller.api),
      running ? fmt::format("runs with PID {}", controller.process.pid) : "is stopped");
}

std::string as_text(const lab::LabFolder& folder, const lab::LabState& state, const Survey& survey,
                    bool controller_runs) {
  std::vector<TextRow> rows{{"Node", "State", "Links up", "API", "PID", "Log"}};
  for (std::size_t i = 0; i < survey.size(); ++i) {
    const lab::LabNode& node = state.nodes[i];
    const lab::NodeHealth& health = survey[i];
    rows.push_back({node.name, describe(health),
                    health.answering ? fmt::format("{} of {}", health.links_up, health.links) : "-",
                    node.api, health.running ? std::to_string(node.process.pid) : "-",
                    folder.log_file(i).filename().string()});
  }
  return fmt::format(
      "The lab in {} has {} of {} running.\n{}\n\n{}", printable(folder.path().string()),
      std::ranges::count_if(survey, &lab::NodeHealth::running), counted(survey.size(), "daemon"),
      describe(state.controller, controller_runs), format_table(rows));
}

}  // namespace

std::string format_lab_status(const lab::LabFolder& folder, OutputFormat format) {
  lab::LabState state = folder.read_state();
  const auto driver = lab::make_driver(folder, state);
  const Survey survey = lab::survey_health(state, *driver);
  const bool controller_runs = driver->controller_is_running();
  return format == OutputFormat::json ? as_json(folder, state, survey, controller_runs)
                                      : as_text(folder, state, survey, controller_runs);
}

}  // namespace menger
