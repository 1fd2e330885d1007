#include "node/config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>

#include "menger/formats/syntax/document.hpp"
#include "menger/net/discovery/announcement.hpp"
#include "menger/net/wire/codec.hpp"
#include "server/config_file.hpp"

namespace menger {
namespace {

constexpr std::size_t max_links = 10'000;
constexpr std::int64_t max_timer_ms = 3'600'000;

std::vector<DiscoveryRule> read_discovery(const Value& value) {
  std::vector<DiscoveryRule> rules;
  for (const Value& item :
       value.is_list() || value.is_null() ? value.items() : std::vector{value}) {
    DiscoveryRule& rule = rules.emplace_back();
    if (item.is_map())
      item.allow_keys({"interface", "cost", "capacity", "srlg", "hello_ms", "multiplier"});
    rule.pattern = read_name(item.is_map() ? item.at("interface") : item, "interface name");
    if (!item.is_map()) continue;
    if (const auto cost = item.find("cost")) rule.cost = cost->cost();
    if (const auto capacity = item.find("capacity"))
      rule.capacity = capacity->number(0, std::numeric_limits<double>::max());
    if (const auto groups = item.find("srlg"))
      rule.risk_groups = read_names(*groups, "shared-risk group");
    rule.hellos = read_hello_timers(item);
  }
  return rules;
}

/// Neighbours dial link-local addresses that come and go, so the listener must take every address.
void listen_for_discovery(const Value& root, NodeConfig& config) {
  const Value key = root.at("discover");
  if (!config.security.tls && !config.security.insecure) {
    key.fail(
        "'discover' takes links from other machines, and nothing is encrypted or "
        "authenticated; set up 'tls', or set 'insecure: true'");
  }
  if (config.name.size() > max_discovered_name_bytes)
    key.fail(
        fmt::format("with 'discover', a name has at most {} bytes", max_discovered_name_bytes));
  Address& listen = config.network.listen;
  if (root.find("listen") && listen.host != "::" && listen.host != "0.0.0.0") {
    root.at("listen").fail(fmt::format(
        "with 'discover', neighbours must be able to dial any address; write \"[::]:{}\", or leave "
        "'listen' out",
        listen.port));
  }
  listen.host = "::";
}

void read_listeners(const Value& root, NodeConfig& config) {
  NetworkConfig& network = config.network;
  const Security& security = config.security;
  if (const auto value = root.find("listen")) network.listen = read_listener(*value, security);
  if (!network.discovery.empty()) listen_for_discovery(root, config);
  if (const auto value = root.find("api")) config.api = read_listener(*value, security);
  if (const auto value = root.find("listen_grpc"))
    network.listen_grpc = read_listener(*value, security);
  config.metrics = read_metrics_listener(root, security);
  check_ports_apart(root, {{"listen", network.listen},
                           {"api", config.api},
                           {"listen_grpc", network.listen_grpc},
                           {"metrics", config.metrics}});
}

void check_certified_name(const Value& root, const NodeConfig& config) {
  if (!config.security.tls) return;
  const auto names = certificate_names(config.security.tls->certificate);
  if (std::ranges::find(names, config.name) != names.end()) return;
  root.at("tls")
      .at("certificate")
      .fail(fmt::format(
          "the certificate does not carry this node's name, '{}', so no neighbour would accept it",
          config.name));
}

LinkTimers read_timers(const Value& map) {
  map.allow_keys({"hello_ms", "hold_ms", "handshake_ms", "reconnect_min_ms", "reconnect_max_ms",
                  "hold_out_min_ms", "hold_out_max_ms"});
  const auto read = [&map](std::string_view key, std::chrono::milliseconds& timer) {
    if (const auto value = map.find(key)) {
      timer = std::chrono::milliseconds(value->integer(1, max_timer_ms));
    }
  };
  LinkTimers timers;
  read("hello_ms", timers.hello);
  read("hold_ms", timers.hold);
  read("handshake_ms", timers.handshake);
  read("reconnect_min_ms", timers.reconnect_min);
  read("reconnect_max_ms", timers.reconnect_max);
  if (timers.reconnect_min > timers.reconnect_max) {
    map.fail(fmt::format("reconnect_min_ms ({}) is above reconnect_max_ms ({})",
                         timers.reconnect_min.count(), timers.reconnect_max.count()));
  }
  if (const auto value = map.find("hold_out_min_ms"))
    timers.hold_out.first_wait = std::chrono::milliseconds(value->integer(0, max_timer_ms));
  if (const auto value = map.find("hold_out_max_ms"))
    timers.hold_out.longest_wait = std::chrono::milliseconds(value->integer(0, max_timer_ms));
  if (timers.hold_out.first_wait > timers.hold_out.longest_wait)
    map.fail("hold_out_min_ms is above hold_out_max_ms");
  return timers;
}

void read_limits(const Value& map, NodeConfig& config) {
  map.allow_keys({"runs", "kept_records", "handshakes", "send_queue_bytes"});
  const auto read = [&map](std::string_view key, std::uint32_t& limit, std::int64_t least,
                           std::int64_t most) {
    if (const auto value = map.find(key)) {
      limit = static_cast<std::uint32_t>(value->integer(least, most));
    }
  };
  read("runs", config.runtime.max_runs, 1, 1'000'000);
  read("kept_records", config.runtime.kept_records, 0, 100'000);
  read("handshakes", config.network.limits.handshakes, 1, 10'000);
  read("send_queue_bytes", config.network.limits.send_queue_bytes, max_packet_bytes, 1 << 30);
}

LinkConfig read_link(const Value& map, const std::string& own_name) {
  map.allow_keys({"id", "neighbour", "address", "cost", "direction", "capacity", "srlg",
                  "transport", "interface", "next_hops", "hello_ms", "multiplier"});
  LinkConfig link;
  link.port.link = read_name(map.at("id"), "link id");
  link.port.neighbour = read_name(map.at("neighbour"), "neighbour name");
  if (link.port.neighbour == own_name) {
    map.at("neighbour").fail(fmt::format("the neighbour '{}' is this node itself", own_name));
  }
  if (const auto value = map.find("address")) link.address = value->parse(parse_address);
  if (const auto value = map.find("transport")) link.transport = value->choice<Transport>();
  if (const auto value = map.find("cost")) link.port.cost = value->cost();
  if (const auto value = map.find("direction")) link.port.direction = value->choice<Direction>();
  if (const auto value = map.find("capacity")) {
    link.capacity = value->number(0, std::numeric_limits<double>::max());
  }
  if (const auto value = map.find("srlg"))
    link.risk_groups = read_names(*value, "shared-risk group");
  read_attachment(map, link);
  link.hellos = read_hello_timers(map);
  return link;
}

std::vector<LinkConfig> read_links(const Value& list, const std::string& own_name) {
  std::vector<LinkConfig> links;
  std::map<std::string, std::uint32_t> lines;
  for (const Value& item : list.items()) {
    if (links.size() == max_links) item.fail(fmt::format("a node has at most {} links", max_links));
    links.push_back(read_link(item, own_name));
    const Value id = item.at("id");
    const auto [earlier, is_new] = lines.emplace(id.text(), id.line());
    if (!is_new) {
      id.fail(fmt::format("link id '{}' is already used on line {}", id.text(), earlier->second));
    }
  }
  return links;
}

}  // namespace

NodeConfig read_node_config(const std::string& path) {
  const Document document = read_config(path, "mengerd");
  const Value root = document.root();
  root.allow_keys({"version", "name", "listen", "listen_grpc", "api", "controller", "insecure",
                   "tls", "metrics", "log", "timers", "limits", "links", "forwarding", "discover"});

  NodeConfig config;
  config.name = read_name(root.at("name"), "node name");
  config.security = read_security(root, path, CertificateUse::server_and_client);
  check_certified_name(root, config);
  if (const auto list = root.find("discover")) config.network.discovery = read_discovery(*list);
  read_listeners(root, config);
  if (const auto value = root.find("controller")) config.controller = read_address(*value);
  config.log = read_log_options(root);
  if (const auto map = root.find("timers")) config.network.timers = read_timers(*map);
  if (const auto map = root.find("limits")) read_limits(*map, config);
  if (const auto list = root.find("links")) config.network.links = read_links(*list, config.name);
  if (root.find("forwarding") && config.network.links.size() > max_watched_links) {
    root.at("links").fail(fmt::format("a node that forwards has at most {} links, and this has {}",
                                      max_watched_links, config.network.links.size()));
  }
  if (const auto map = root.find("forwarding")) {
    ForwardingConfig& forwarding =
        config.forwarding.emplace(read_forwarding(*map, config.name, path));
    for (const LinkConfig& link : config.network.links)
      allow_for(link.hellos.over(forwarding.hellos), forwarding);
    for (const DiscoveryRule& rule : config.network.discovery)
      allow_for(rule.hellos.over(forwarding.hellos), forwarding);
  }
  return config;
}

}  // namespace menger
