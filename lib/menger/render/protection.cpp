#include "menger/render/protection.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>

#include "menger/formats/syntax/json_writer.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/render/answer_json.hpp"
#include "menger/render/answer_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

std::string_view state_of(const ProtectedPath& path) {
  if (!path.working) return "failed";
  return path.active ? "active" : "backup";
}

std::string way_text(const Path& way, const ProtectedPath& path) {
  if (way.nodes.size() != way.links.size() + 1)
    return fmt::format("over {}", fmt::join(way.links, ", "));
  return route_text(way, path.parallel_links);
}

std::string copies_table(const ProtectionStatus& status) {
  std::vector<TextRow> rows{{"COPIES", "SENT", "FIRST", "DISCARDED", "MISSING"}};
  const auto add = [&rows](std::string way, const CopyCounts& counts) {
    if (counts == CopyCounts{}) return;
    rows.push_back({std::move(way), std::to_string(counts.sent), std::to_string(counts.first),
                    std::to_string(counts.discarded), std::to_string(counts.missing)});
  };
  for (const ProtectedPath& each : status.paths) {
    if (!each.copies) continue;
    Path path = each.path;
    add(way_text(path, each), each.copies->out);
    std::ranges::reverse(path.nodes);
    std::ranges::reverse(path.links);
    add(way_text(path, each), each.copies->back);
  }
  return rows.size() == 1 ? "" : format_table(rows, "  ");
}

std::string paths_table(const ProtectionStatus& status) {
  std::vector<TextRow> rows;
  for (const ProtectedPath& each : status.paths) {
    const Path& path = each.path;
    rows.push_back(
        {std::string(state_of(each)), "cost " + format_cost(path.cost), way_text(path, each)});
    if (!each.working) continue;
    rows.back().push_back(each.mtu == 0 ? "MTU unknown" : fmt::format("MTU {}", each.mtu));
    if (const Families lacking = status.families - each.families; !lacking.empty())
      rows.back().push_back("no " + families_text(lacking, " or "));
  }
  return format_table(rows, "  ") + shared_risks_text(status.shared_risks(), "  ") +
         copies_table(status);
}

std::string problem_line(const ProtectionStatus& status) {
  return status.problem.empty() ? "" : fmt::format("  Problem: {}\n", printable(status.problem));
}

std::string utc_time(std::chrono::system_clock::time_point time) {
  const auto micros = duration_cast<std::chrono::microseconds>(time.time_since_epoch()).count();
  return fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:06}Z", fmt::gmtime(micros / 1'000'000),
                     micros % 1'000'000);
}

void write_families(JsonWriter& json, Families families) {
  json.key("families").begin_array();
  families.for_each([&json](Family family) { json.string(name_of(family)); });
  json.end_array();
}

void write_counts(JsonWriter& json, const CopyCounts& counts) {
  json.begin_object().key("sent").number(counts.sent).key("first").number(counts.first);
  json.key("discarded").number(counts.discarded).key("missing").number(counts.missing).end_object();
}

void write_fields(JsonWriter& json, const ProtectionStatus& status) {
  const Protection& protection = status.protection;
  json.key("from").string(protection.from).key("to").string(protection.to);
  json.key("disjoint")
      .string(name_of(protection.disjoint))
      .key("policy")
      .string(name_of(protection.policy));
  json.key("wanted").number(protection.count);
  json.key("count").number(std::ranges::count_if(status.paths, &ProtectedPath::working));
  json.key("paths").begin_array();
  for (const ProtectedPath& each : status.paths) {
    json.begin_object().key("nodes").strings(each.path.nodes).key("links").strings(each.path.links);
    json.key("cost").cost(each.path.cost).key("state").string(state_of(each));
    write_carriage(json, each.mtu, each.families);
    if (each.copies) {
      write_counts(json.key("copies").begin_object().key("out"), each.copies->out);
      write_counts(json.key("back"), each.copies->back);
      json.end_object();
    }
    json.end_object();
  }
  json.end_array().key("problem").string(status.problem);
  json.key("shared_risks").strings(status.shared_risks());
  write_families(json, status.families);
  write_constraints(json, protection.constraints);
  if (protection.disjoint == Disjoint::srlg)
    json.key("may_share_risks").boolean(status.may_share_risks);
}

}  // namespace

std::string families_text(Families families, std::string_view separator) {
  std::string text;
  families.for_each(
      [&](Family family) { text.append(text.empty() ? "" : separator).append(title_of(family)); });
  return text;
}

void write_carriage(JsonWriter& json, std::uint32_t mtu, Families families) {
  json.key("mtu");
  mtu == 0 ? json.null() : json.number(mtu);
  write_families(json, families);
}

std::string protection_text(const ProtectionStatus& status) {
  const Protection& protection = status.protection;
  const auto working =
      static_cast<std::uint32_t>(std::ranges::count_if(status.paths, &ProtectedPath::working));
  const Disjoint disjoint = status.may_share_risks ? Disjoint::link : protection.disjoint;
  std::string text =
      fmt::format("Traffic between {} and {} has {}, with policy {}:\n{}",
                  printable(protection.from), printable(protection.to),
                  counted(working, fmt::format("{}-disjoint path", name_of(disjoint))),
                  name_of(protection.policy), paths_table(status));
  if (working < protection.count)
    text += fmt::format("That is fewer than the {} asked for; more are added as they appear.\n",
                        protection.count);
  return text + constraints_text(protection.constraints) + problem_line(status);
}

std::string protection_text(const ProtectionEvent& event) {
  const Protection& protection = event.status.protection;
  const std::string& cause = event.cause.empty() ? event.status.problem : event.cause;
  return fmt::format("{}  {} - {}  {}{}{}\n{}{}", utc_time(event.time), printable(protection.from),
                     printable(protection.to), name_of(event.change), cause.empty() ? "" : ": ",
                     printable(cause), paths_table(event.status),
                     cause == event.status.problem ? "" : problem_line(event.status));
}

std::string protection_json(const ProtectionStatus& status) {
  JsonWriter json;
  write_fields(json.begin_object(), status);
  return json.end_object().text() + '\n';
}

std::string protection_json(const ProtectionEvent& event) {
  JsonWriter json;
  json.begin_object().key("time").string(utc_time(event.time));
  json.key("change").string(name_of(event.change)).key("cause").string(event.cause);
  write_fields(json, event.status);
  return json.end_object().text() + '\n';
}

}  // namespace menger
