#include "menger/render/routes.hpp"

#include <fmt/format.h>

#include "menger/formats/syntax/json_writer.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

std::string hop_text(const std::optional<RouteHop>& hop) {
  return hop ? fmt::format("{} over {}", hop->neighbour, hop->link) : "none";
}

std::string remark_on(const RouteStatus& route) {
  std::vector<std::string> remarks;
  if (route.is_protected) remarks.push_back(fmt::format("by the protection with '{}'", route.node));
  if (!route.problem.empty()) remarks.push_back(route.problem);
  if (!route.shared_risks.empty())
    remarks.push_back(fmt::format("both share {}", fmt::join(route.shared_risks, ", ")));
  return fmt::format("{}", fmt::join(remarks, "; "));
}

void write_hop(JsonWriter& json, const std::optional<RouteHop>& hop) {
  if (!hop) {
    json.null();
    return;
  }
  json.begin_object().key("link").string(hop->link).key("neighbour").string(hop->neighbour);
  json.key("cost").cost(hop->cost).end_object();
}

}  // namespace

std::string routes_text(const std::string& node, const RoutesReport& report) {
  std::vector<TextRow> rows{{"PREFIX", "NODE", "COST", "PRIMARY", "BACKUP"}};
  std::size_t working = 0;
  std::size_t backed = 0;
  for (const RouteStatus& route : report.routes) {
    rows.push_back({to_string(route.prefix), route.node,
                    route.primary ? format_cost(route.primary->cost) : "",
                    route.is_local ? "here" : hop_text(route.primary),
                    route.is_local ? "" : hop_text(route.backup), remark_on(route)});
    working += route.works && !route.is_local ? 1 : 0;
    backed += route.works && route.backup ? 1 : 0;
  }
  std::string text = fmt::format("{} has {}, {} with a backup.\n", printable(node),
                                 counted(working, "route"), backed);
  if (!report.routes.empty()) text += format_table(rows, "  ");
  for (const std::string& problem : report.problems)
    text += fmt::format("Problem: {}\n", printable(problem));
  return text;
}

std::string routes_json(const std::string& node, const RoutesReport& report) {
  JsonWriter json;
  json.begin_object().key("name").string(node).key("routes").begin_array();
  for (const RouteStatus& route : report.routes) {
    json.begin_object()
        .key("prefix")
        .string(to_string(route.prefix))
        .key("node")
        .string(route.node);
    json.key("local").boolean(route.is_local).key("working").boolean(route.works).key("cost");
    route.primary ? json.cost(route.primary->cost) : json.null();
    write_hop(json.key("primary"), route.primary);
    write_hop(json.key("backup"), route.backup);
    json.key("shared_risks").strings(route.shared_risks);
    json.key("by_protection").boolean(route.is_protected);
    json.key("problem").string(route.problem).end_object();
  }
  return json.end_array().key("problems").strings(report.problems).end_object().text() + '\n';
}

}  // namespace menger
