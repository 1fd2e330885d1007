#include "lab/compose_file.hpp"

#include <fmt/core.h>

#include "menger/formats/document.hpp"

namespace menger::lab {
namespace {

/// Compose expands $NAME in every value, even a quoted one.
std::string compose_scalar(std::string_view text) {
  std::string escaped;
  for (const char each : text) escaped.append(each == '$' ? 2 : 1, each);
  return yaml_scalar(escaped);
}

constexpr std::string_view common_settings = R"(x-common: &common
  image: {}
  user: root  # until the setup script has made the links
  entrypoint: [sh, {}]
  cap_add: [NET_ADMIN]
  security_opt: ["no-new-privileges:true"]
  tmpfs: [{}]
  stop_grace_period: 5s
  logging: {{driver: json-file, options: {{max-size: 10m}}}}
  sysctls:
    net.ipv4.ip_forward: 1
    net.ipv4.conf.all.rp_filter: 0
    net.ipv4.conf.default.rp_filter: 0
    net.ipv4.fib_multipath_hash_policy: 1
    net.ipv4.ping_group_range: 0 65535
)";

std::string format_service(const ComposeProject& project, const ComposeService& service) {
  const bool is_node = !service.node.empty();
  std::string text = fmt::format("  {0}:\n    <<: *common\n    container_name: {1}-{0}\n",
                                 service.name, project.name);
  if (is_node) text += fmt::format("    labels:\n      menger.node: {}\n", compose_scalar(service.node));
  text += fmt::format("    command: [{}, --config, {}/{}]\n",
                      is_node ? "mengerd" : "menger-controller", container_folder,
                      service.config_file);
  text += fmt::format("    environment:\n      MENGER_HEALTH: {}\n",
                      compose_scalar(service.health_flags));
  text += fmt::format("    volumes:\n      - ./{}:{}:ro\n", service.setup_file, setup_script_path);
  text += fmt::format("      - ./{0}:/lab/{0}:ro\n", service.config_file);
  for (const std::string& file : service.tls_files) {
    text += fmt::format("      - ./{0}:/lab/{0}:ro\n", file);
  }
  text += fmt::format("    networks:\n      management: {{ipv4_address: {}}}\n",
                      service.management_address);
  for (const ComposePort& port : service.ports) {
    text += fmt::format("      {}: {{ipv4_address: {}}}\n", port.network, port.wire_address);
  }
  return text;
}

std::string format_network(const ComposeProject& project, const ComposeNetwork& network) {
  return fmt::format(
      "  {0}:\n    name: {1}-{0}\n    internal: true\n    ipam: {{config: [{{subnet: {2}}}]}}\n",
      network.name, project.name, network.subnet);
}

}  // namespace

std::string format_compose_file(const ComposeProject& project) {
  std::string text = "# Written by `menger lab`.\nversion: \"2.4\"\n\n";
  text += fmt::format(common_settings, compose_scalar(project.image), setup_script_path,
                      container_folder);
  text += "\nservices:\n";
  for (const ComposeService& service : project.services) text += format_service(project, service);
  text += "\nnetworks:\n" + format_network(project, {"management", project.management_subnet});
  for (const ComposeNetwork& link : project.links) {
    text += format_network(project, link);
    text += "    driver_opts: {com.docker.network.bridge.inhibit_ipv4: \"true\"}\n";
  }
  return text;
}

std::string format_setup_script(const ComposeService& service) {
  std::string text = "# Written by `menger lab`.\nset -eu\n\n";
  text += "if [ $# -gt 0 ]; then\n  ip route flush exact 0.0.0.0/0\n  ip -batch - <<END\n";
  if (!service.routable_address.empty()) {
    text += fmt::format("address add {}/32 dev lo\n", service.routable_address);
  }
  for (const ComposePort& port : service.ports) {
    text += fmt::format(
        "link add {0} mtu 1450 type vxlan id {1} local {2} remote {3} dstport 4789 nolearning\n"
        "address add {4} dev {0}\n",
        port.interface, port.tunnel_id, port.wire_address, port.peer_wire_address, port.address);
  }
  text += "END\nfi\n\nip route flush type blackhole proto static\nip -batch - <<END\n";
  for (const ComposePort& port : service.ports) {
    if (port.dropping) text += fmt::format("route add blackhole {} proto static\n", port.peer_wire_address);
    text += fmt::format("link set {} protodown {} up\n", port.interface, port.carrier ? "off" : "on");
  }
  text += "END\n\n# On the host, only the lab's owner can read the keys.\n";
  text += fmt::format("for file in {}", service.config_file);
  for (const std::string& file : service.tls_files) text += ' ' + file;
  return text + fmt::format(R"(; do
  install -D -o menger -m 400 "/lab/$file" "{}/$file"
done

[ $# -eq 0 ] || exec setpriv --reuid menger --regid menger --clear-groups \
  --inh-caps +net_admin --ambient-caps +net_admin "$@"
)", container_folder);
}

}  // namespace menger::lab
