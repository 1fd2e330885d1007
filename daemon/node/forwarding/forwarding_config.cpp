#include "node/forwarding/forwarding_config.hpp"

#include <fmt/core.h>
#include <net/if.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <limits>

#include "menger/graph/topology_builder.hpp"
#include "menger/links/link_table.hpp"
#include "menger/protection/protector.hpp"
#include "server/config_file.hpp"

namespace menger {
namespace {

/// Lower numbers are the kernel's own.
constexpr std::int64_t first_free_protocol = 5;
constexpr std::int64_t kernel_local_table = 255;
constexpr Duration safety_check_interval = std::chrono::minutes(1);

template <typename Number>
void read_number(const Value& map, std::string_view key, Number& number, std::int64_t least,
                 std::int64_t most) {
  if (const auto value = map.find(key)) number = static_cast<Number>(value->integer(least, most));
}

template <typename Span>
void read_milliseconds(const Value& map, std::string_view key, Span& span, std::int64_t least) {
  if (const auto value = map.find(key))
    span = std::chrono::milliseconds(value->integer(least, 3'600'000));
}

void read_prefixes(const Value& list, ForwardingConfig& config) {
  std::vector<Prefix>& prefixes = config.protector.prefixes;
  for (const Value& item : list.items()) {
    if (item.is_map()) item.allow_keys({"prefix", "interface", "always"});
    const Prefix prefix = (item.is_map() ? item.at("prefix") : item).parse(parse_prefix);
    if (std::ranges::count(prefixes, prefix) != 0)
      item.fail(fmt::format("prefix {} is listed twice", to_string(prefix)));
    if (prefixes.size() == max_prefixes)
      item.fail(fmt::format("a node has at most {} prefixes", max_prefixes));
    prefixes.push_back(prefix);
    if (const auto interface = item.is_map() ? item.find("interface") : std::nullopt)
      config.prefix_terms[prefix].interface = read_name(*interface, "interface name");
    if (const auto always = item.is_map() ? item.find("always") : std::nullopt)
      config.prefix_terms[prefix].is_always = always->boolean();
  }
}

PrefixFilter read_filter(const Value& map) {
  PrefixFilter filter;
  if (const auto list = map.find("accept")) {
    filter.ranges.emplace();
    for (const Value& item : list->items()) filter.ranges->push_back(item.parse(parse_prefix));
  }
  if (const auto value = map.find("accept_default")) filter.accepts_default = value->boolean();
  return filter;
}

void read_routes(const Value& map, ForwardingConfig& config) {
  read_number(map, "max_routes", config.max_routes, 1, 100'000);
  const auto value = map.find("routes");
  if (!value || value->text() == "none") return;
  if (value->text() != "all") value->fail("'routes' is either 'all' or 'none'");
  config.routes_all = true;
  if (config.marks.metric > INT32_MAX)
    value->fail(fmt::format("routes need a 'metric' of at most {}", INT32_MAX));
}

Protection read_protection(const Value& map, const std::string& own_name) {
  map.allow_keys(
      {"to", "disjoint", "count", "policy", "exclude_nodes", "exclude_links", "min_capacity"});
  Protection protection{own_name, std::string(map.at("to").text())};
  if (const auto value = map.find("disjoint")) protection.disjoint = value->choice<Disjoint>();
  if (const auto value = map.find("policy")) protection.policy = value->choice<Policy>();
  read_number(map, "count", protection.count, 0, max_protected_paths);
  Constraints& constraints = protection.constraints;
  if (const auto value = map.find("exclude_nodes"))
    constraints.excluded_nodes = read_names(*value, "node name");
  if (const auto value = map.find("exclude_links"))
    constraints.excluded_links = read_names(*value, "link id");
  if (const auto value = map.find("min_capacity"))
    constraints.min_capacity = value->number(0, std::numeric_limits<double>::max());
  map.at("to").parse([&](std::string_view) { check_protection(protection); });
  return protection;
}

/// A zone is an interface's name or its index.
std::string interface_of(std::string_view zone) {
  unsigned index = 0;
  std::array<char, IF_NAMESIZE> name{};
  const bool is_index = std::from_chars(zone.begin(), zone.end(), index).ptr == zone.end();
  if (is_index && if_indextoname(index, name.data()) != nullptr) return name.data();
  return std::string(zone);
}

[[noreturn]] void fail_without_interface(const Value& value, std::string_view host) {
  value.fail(fmt::format(
      "{0} is link-local, so it needs an interface; write {0}%eth0, or give the link 'interface'",
      host));
}

void read_next_hop(const Value& item, LinkConfig& link) {
  const Prefix address =
      item.parse([](std::string_view text) { return parse_prefix(without_zone(text)); });
  const std::string_view zone = zone_of(item.text());
  if (address.length != address.address().size() * 8 || zone.find('/') != std::string_view::npos)
    item.fail("a next hop is an address, not a prefix");
  if (std::ranges::count(link.next_hops, address.family, &Prefix::family) != 0)
    item.fail("a link has at most one IPv4 and one IPv6 next hop");
  link.next_hops.push_back(address);

  if (item.text().ends_with('%')) item.fail("an interface's name must follow the '%'");
  if (zone.empty()) return;
  const std::string interface = interface_of(zone);
  if (!link.interface.empty() && link.interface != interface) {
    item.fail(fmt::format("next hop {} is on {}, but the link's interface is {}", item.text(),
                          interface, link.interface));
  }
  link.interface = interface;
}

}  // namespace

// In the first of the folders that a service manager provides, or else beside the configuration.
std::string default_state_file(const std::string& path) { return state_path(path, ".state"); }

KernelMarks read_marks(const Value& map) {
  map.allow_keys({"protocol", "metric", "rule_priority", "first_table", "table", "mark"});
  KernelMarks marks;
  read_number(map, "protocol", marks.protocol, first_free_protocol, UINT8_MAX);
  read_number(map, "metric", marks.metric, 1, UINT32_MAX);
  read_number(map, "rule_priority", marks.rule_priority, 1, main_priority - 1);
  read_number(map, "first_table", marks.first_table, 256, INT32_MAX);
  if (const auto table = map.find("table"); table && table->text() != "main") {
    marks.table = static_cast<std::uint32_t>(table->integer(1, UINT32_MAX));
    if (marks.table == kernel_local_table) table->fail("table 255 is the kernel's own, 'local'");
    if (marks.table - marks.first_table < 2 * detour_table_offset) {
      table->fail(fmt::format("the tables from {} to {} are for links; see 'first_table'",
                              marks.first_table, marks.first_table + 2 * detour_table_offset - 1));
    }
  }
  read_number(map, "mark", marks.mark, 1, UINT32_MAX);
  if (!std::has_single_bit(marks.mark))
    map.at("mark").fail("'mark' is a single bit, such as 16777216");
  return marks;
}

std::vector<Protection> read_protections(const Value& list, const std::string& own_name) {
  std::vector<Protection> protections;
  for (const Value& item : list.items()) {
    const Protection protection = read_protection(item, own_name);
    if (std::ranges::count(protections, protection.to, &Protection::to) != 0)
      item.fail(fmt::format("traffic to '{}' is protected twice", protection.to));
    if (protections.size() == max_protections)
      item.fail(fmt::format("a node is the source of at most {} protections", max_protections));
    protections.push_back(protection);
  }
  return protections;
}

void read_attachment(const Value& map, LinkConfig& link) {
  if (const auto value = map.find("interface")) {
    value->parse([](std::string_view name) { check_name("interface name", name); });
    link.interface = value->text();
  }
  const auto next_hops = map.find("next_hops");
  if (next_hops) {
    for (const Value& item : next_hops->items()) read_next_hop(item, link);
  }
  if (link.address) {
    std::string& host = link.address->host;
    if (link.interface.empty()) link.interface = interface_of(zone_of(host));
    if (is_link_local(host) && zone_of(host).empty()) {
      if (link.interface.empty()) fail_without_interface(map.at("address"), host);
      host += '%' + link.interface;
    }
  }
  // Otherwise the subnet of the first next hop tells the interface.
  if (link.interface.empty() && !link.next_hops.empty()) {
    const Value first = next_hops->items().front();
    if (is_link_local(first.text())) fail_without_interface(first, first.text());
  }
}

OwnTimers read_hello_timers(const Value& map) {
  OwnTimers timers;
  if (const auto value = map.find("hello_ms"))
    timers.interval = std::chrono::milliseconds(value->integer(1, max_hello_interval.count()));
  if (const auto value = map.find("multiplier"))
    timers.multiplier = static_cast<std::uint32_t>(value->integer(2, UINT8_MAX));
  return timers;
}

// An echo can be lost on either way, and should raise no alarm on a link that hellos put up with.
void allow_for(const WatchTimers& link, ForwardingConfig& config) {
  ProtectorOptions& options = config.protector;
  const auto intervals = static_cast<std::uint32_t>(link.detection_time() / options.echo_interval);
  options.echo_multiplier =
      std::max(options.echo_multiplier, 3 * std::max(link.multiplier, intervals));
}

ForwardingConfig read_forwarding(const Value& map, const std::string& own_name,
                                 const std::string& path) {
  map.allow_keys({"prefixes", "hello_ms", "multiplier", "recheck_ms", "first_wait_ms",
                  "longest_wait_ms", "state_file", "kernel", "protections", "routes", "max_routes",
                  "accept", "accept_default", "restart_grace_ms", "loss_threshold_percent",
                  "loss_window_ms"});
  ForwardingConfig config;
  ProtectorOptions& options = config.protector;
  if (const auto list = map.find("prefixes")) read_prefixes(*list, config);
  options.filter = read_filter(map);
  if (const auto value = map.find("restart_grace_ms"))
    config.restart_grace = std::chrono::milliseconds(value->integer(1, max_restart_grace.count()));
  config.hellos = read_hello_timers(map).over({});
  options.echo_interval = std::max<Duration>(options.echo_interval, config.hellos.interval);
  allow_for(config.hellos, config);
  if (const auto value = map.find("loss_threshold_percent"))
    config.loss.threshold_percent = value->number(0, 100);
  read_milliseconds(map, "loss_window_ms", config.loss.window, 1);
  read_milliseconds(map, "recheck_ms", options.recheck, 100);
  options.quiet_recheck = map.find("recheck_ms") ? options.recheck : safety_check_interval;
  read_milliseconds(map, "first_wait_ms", options.damping.first_wait, 0);
  read_milliseconds(map, "longest_wait_ms", options.damping.longest_wait, 0);
  if (options.damping.first_wait > options.damping.longest_wait)
    map.fail("first_wait_ms is above longest_wait_ms");
  if (const auto value = map.find("state_file")) {
    config.state_file = read_file_name(*value, path);
  } else {
    config.state_file = default_state_file(path);
    if (config.state_file != path + ".state") config.former_state_file = path + ".state";
  }
  if (const auto kernel = map.find("kernel")) config.marks = read_marks(*kernel);
  read_routes(map, config);
  if (const auto list = map.find("protections")) {
    config.protections = read_protections(*list, own_name);
    if (!config.protections.empty() && options.prefixes.empty())
      list->fail("protections need this node's 'prefixes'");
  }
  return config;
}

}  // namespace menger
