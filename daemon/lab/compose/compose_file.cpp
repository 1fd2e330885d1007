#include "lab/compose/compose_file.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <array>
#include <utility>
#include <vector>

#include "lab/address_plan.hpp"
#include "lab/drop_filter.hpp"
#include "menger/formats/syntax/yaml_emitter.hpp"

namespace menger::lab {
namespace {

/// A program's files, by their names in the lab's folder.
struct Files {
  Files(const std::filesystem::path& config_file, const TlsFiles& tls)
      : config(config_file.filename()),
        authority(tls.authority.filename()),
        certificate(tls.certificate.filename()),
        key(tls.key.filename()) {}

  std::string config;
  std::string authority;
  std::string certificate;
  std::string key;
};

struct LinkEnd {
  std::size_t link = 0;
  std::size_t side = 0;  ///< 0 at the link's `from`, 1 at its `to`.
};

std::vector<LinkEnd> ends_at(const LabState& state, std::size_t node) {
  std::vector<LinkEnd> ends;
  for (std::size_t link = 0; link < state.links.size(); ++link) {
    if (state.links[link].from == state.nodes[node].name) ends.push_back({link, 0});
    if (state.links[link].to == state.nodes[node].name) ends.push_back({link, 1});
  }
  return ends;
}

/// Wires are /29s from x.y.32.0 on. Docker keeps host 1 for itself.
std::string wire_host(const LabState& state, std::size_t link, std::size_t host) {
  const std::size_t address =
      ntohl(::inet_addr(state.address_block.c_str())) + 0x2000 + link * 8 + host;
  return fmt::format("{}.{}.{}.{}", address >> 24U, (address >> 16U) & 255U, (address >> 8U) & 255U,
                     address & 255U);
}

std::string wire_address(const LabState& state, std::size_t link, std::size_t side) {
  return wire_host(state, link, 2 + side);
}

/// Compose expands $NAME in every value, even a quoted one.
std::string escape_dollars(std::string_view text) {
  std::string escaped;
  for (const char each : text) escaped.append(each == '$' ? 2 : 1, each);
  return escaped;
}

constexpr auto router_sysctls = std::to_array<std::pair<const char*, int>>({
    {"net.ipv4.ip_forward", 1},
    {"net.ipv4.conf.all.rp_filter", 0},
    {"net.ipv4.conf.default.rp_filter", 0},
    {"net.ipv4.fib_multipath_hash_policy", 1},
    {"net.ipv6.conf.all.disable_ipv6", 0},
    {"net.ipv6.conf.all.forwarding", 1},
    {"net.ipv6.conf.default.accept_dad", 0},
    {"net.ipv6.fib_multipath_hash_policy", 1},
    // The daemon would set these itself, but a container's /proc/sys is read-only.
    {"net.ipv4.conf.default.accept_local", 1},
    {"net.ipv4.conf.default.accept_redirects", 0},
    {"net.ipv4.conf.default.ignore_routes_with_linkdown", 1},
    {"net.ipv6.conf.default.accept_redirects", 0},
    {"net.ipv6.conf.default.ignore_routes_with_linkdown", 1},
});

/// A map of one member.
void emit_pair(YAML::Emitter& out, std::string_view key, std::string_view value) {
  out << YAML::Flow << YAML::BeginMap << YamlText{key} << YamlText{value} << YAML::EndMap;
}

/// The members that the services of both programs have.
void emit_program(YAML::Emitter& out, const LabState& state, std::string_view service,
                  std::string_view program, const std::string& where, const Files& files) {
  out << "image" << YamlText{escape_dollars(state.image)};
  out << "container_name" << YamlText{fmt::format("{}-{}", project_name(state), service)};
  out << "user" << YamlText{"root"};  // only while the entry point prepares the container
  emit_texts(out << "entrypoint", {"sh", setup_script_path});
  emit_texts(out << "command", {program, "--config", "/run/menger/" + files.config});
  emit_texts(out << "security_opt", {"no-new-privileges:true"});
  emit_texts(out << "tmpfs", {"/run/menger"});
  out << "stop_grace_period" << YamlText{"5s"};
  out << "logging" << YAML::BeginMap << "driver" << YamlText{"json-file"};
  emit_pair(out << "options", "max-size", "10m");
  out << YAML::EndMap;
  emit_pair(out << "environment", "MENGER_HEALTH",
            fmt::format("{0} --tls-ca {1}/{2} --tls-cert {1}/{3} --tls-key {1}/{4}", where,
                        "/run/menger", files.authority, files.certificate, files.key));
  out << "volumes" << YAML::BeginSeq;
  out << YamlText{fmt::format("./{}.sh:{}:ro", service, setup_script_path)};
  for (const std::string& file : {files.config, files.authority, files.certificate, files.key})
    out << YamlText{fmt::format("./{0}:/lab/{0}:ro", file)};
  out << YAML::EndSeq;
}

void emit_controller_service(YAML::Emitter& out, const LabFolder& folder, const LabState& state) {
  out << YamlText{controller_service} << YAML::BeginMap;
  emit_program(out, state, controller_service, "menger-controller",
               "--controller " + state.controller.api,
               {folder.controller_config_file(), folder.controller_tls_files()});
  emit_texts(out << "cap_add", {});
  emit_pair(out << "labels", lab_label, state.id);
  out << "networks" << YAML::BeginMap;
  emit_pair(out << "management", "ipv4_address", AddressPlan(state).controller_management());
  out << YAML::EndMap << YAML::EndMap;
}

void emit_node_service(YAML::Emitter& out, const LabFolder& folder, const LabState& state,
                       std::size_t node, std::string_view copy_capability) {
  out << YamlText{node_service(node)} << YAML::BeginMap;
  emit_program(out, state, node_service(node), "mengerd", "--daemon " + state.nodes[node].api,
               {folder.config_file(node), folder.tls_files(node)});
  std::vector<std::string_view> capabilities{"NET_ADMIN"};
  if (!copy_capability.empty()) capabilities.push_back(copy_capability);
  emit_texts(out << "cap_add", capabilities);
  out << "labels" << YAML::BeginMap << YamlText{lab_label} << YamlText{state.id};
  out << "menger.node" << YamlText{escape_dollars(state.nodes[node].name)} << YAML::EndMap;
  out << "sysctls" << YAML::BeginMap;
  for (const auto& [name, value] : router_sysctls) out << name << value;
  out << YAML::EndMap << "networks" << YAML::BeginMap;
  emit_pair(out << "management", "ipv4_address", AddressPlan(state).node_management(node));
  for (const LinkEnd& end : ends_at(state, node)) {
    emit_pair(out << fmt::format("link{}", end.link), "ipv4_address",
              wire_address(state, end.link, end.side));
  }
  out << YAML::EndMap << YAML::EndMap;
}

void emit_network_members(YAML::Emitter& out, const LabState& state, std::string_view name,
                          std::string_view subnet) {
  out << "name" << YamlText{fmt::format("{}-{}", project_name(state), name)} << "internal" << true;
  emit_pair(out << "labels", lab_label, state.id);
  out << "ipam" << YAML::BeginMap << "config" << YAML::BeginSeq;
  emit_pair(out, "subnet", subnet);
  out << YAML::EndSeq << YAML::EndMap;
}

void emit_networks(YAML::Emitter& out, const LabState& state) {
  out << YAML::BeginMap << "management" << YAML::BeginMap;
  emit_network_members(out, state, "management", AddressPlan(state).management_prefix());
  out << YAML::EndMap;
  for (std::size_t link = 0; link < state.links.size(); ++link) {
    const std::string name = fmt::format("link{}", link);
    out << name << YAML::BeginMap;
    emit_network_members(out, state, name, wire_host(state, link, 0) + "/29");
    emit_pair(out << "driver_opts", "com.docker.network.bridge.inhibit_ipv4", "true");
    out << YAML::EndMap;
  }
  out << YAML::EndMap;
}

/// Commands for `ip -batch`. The fixed MAC address keeps the neighbour's cache right over a
/// restart.
std::string format_tunnel(const LabState& state, const LinkEnd& end) {
  const AddressPlan plan(state);
  std::string text = fmt::format(
      "link add link{} address 02:00:00:00:00:0{} mtu 1450 \\\n"
      "  type vxlan id {} local {} remote {} dstport 4789 nolearning\n",
      end.link, end.side + 1, end.link + 1, wire_address(state, end.link, end.side),
      wire_address(state, end.link, 1 - end.side));
  for (const LinkSubnet& subnet : {plan.link_subnet(end.link), plan.link_subnet6(end.link)}) {
    text += fmt::format("address add {}/{} dev link{}\n", subnet.ends[end.side],
                        subnet.prefix_length, end.link);
  }
  return text;
}

std::string format_cut(const LabState& state, const LinkEnd& end) {
  const LinkCut cut = state.links[end.link].cut;
  const std::string drop = fmt::format("route add blackhole {} metric 7400\n",
                                       wire_address(state, end.link, 1 - end.side));
  return fmt::format("{}link set link{} protodown {} up\n", cut == LinkCut::silent ? drop : "",
                     end.link, cut == LinkCut::carrier ? "on" : "off");
}

/// Commands for the shell. A link without loss gets no qdisc, since adding one drops packets.
std::string format_loss(const LabState& state, const LinkEnd& end) {
  const std::string interface = fmt::format("link{}", end.link);
  const double percent = state.links[end.link].loss_percent;
  const std::string filter = set_drop_filter(interface, percent);
  if (percent == 0) {
    return fmt::format(
        "if tc -batch - <<END | grep -q .\n{}END\nthen tc -batch - <<END\n{}END\nfi\n",
        show_drop_filter(interface), filter);
  }
  return fmt::format("tc -batch - 2>/dev/null <<END || true\n{}END\ntc -batch - <<END\n{}END\n",
                     add_drop_qdisc(interface), filter);
}

constexpr std::string_view script_opening = "# Written by `menger lab`.\nset -eu\n\n";

std::string format_handover(const Files& files, std::string_view privileges) {
  return fmt::format(R"(# On the host, only the lab's owner can read the key.
cd /lab
install -o menger -m 400 {} {} {} {} /run/menger
cd /
[ $# -eq 0 ] || exec setpriv --reuid menger --regid menger --clear-groups{} "$@"
)",
                     files.config, files.authority, files.certificate, files.key, privileges);
}

}  // namespace

std::string project_name(const LabState& state) { return "menger-" + state.id; }

std::string node_service(std::size_t node) { return fmt::format("node-{}", node); }

std::string format_compose_file(const LabFolder& folder, const LabState& state,
                                std::string_view copy_capability) {
  const auto members = [&](YAML::Emitter& out) {
    out << "version" << YamlText{"2.4"} << "services" << YAML::BeginMap;
    emit_controller_service(out, folder, state);
    for (std::size_t node = 0; node < state.nodes.size(); ++node)
      emit_node_service(out, folder, state, node, copy_capability);
    emit_networks(out << YAML::EndMap << "networks", state);
  };
  return yaml_document(members, "Written by `menger lab`.");
}

std::string format_node_setup(const LabFolder& folder, const LabState& state, std::size_t node) {
  std::string tunnels;
  std::string cuts;
  std::string losses;
  for (const LinkEnd& end : ends_at(state, node)) {
    tunnels += format_tunnel(state, end);
    cuts += format_cut(state, end);
    losses += format_loss(state, end);
  }
  return fmt::format(
      R"({}[ $# -eq 0 ] || ip route flush exact 0.0.0.0/0
[ $# -eq 0 ] || ip -batch - <<END
address add {} dev lo
address add {} dev lo
{}END

# A silent cut is a blackhole for the far end of the wire.
ip route flush type blackhole metric 7400
ip -batch - <<END
{}END

{}
# Either of the others lets the daemon duplicate packets.
caps=+net_admin
for each in bpf sys_admin; do
  if setpriv --dump | grep 'bounding set' | grep -qw $each; then caps=$caps,+$each; fi
done

{})",
      script_opening, state.nodes[node].address, state.nodes[node].address6, tunnels, cuts, losses,
      format_handover({folder.config_file(node), folder.tls_files(node)},
                      " \\\n  --inh-caps $caps --ambient-caps $caps"));
}

std::string format_controller_setup(const LabFolder& folder) {
  return std::string(script_opening) +
         format_handover({folder.controller_config_file(), folder.controller_tls_files()}, "");
}

}  // namespace menger::lab
