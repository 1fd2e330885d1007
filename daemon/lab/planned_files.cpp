#include "lab/planned_files.hpp"

#include <fmt/core.h>

#include "lab/address_plan.hpp"
#include "lab/node_config.hpp"
#include "menger/formats/syntax/yaml_emitter.hpp"
#include "menger/net/tls/authority.hpp"

namespace menger::lab {
namespace {

constexpr std::chrono::days certificate_lifetime{3650};

void emit_tls(YAML::Emitter& out, const TlsFiles& files, std::string_view operator_name) {
  out << "tls" << YAML::BeginMap << "ca" << YamlText{files.authority.filename().string()};
  out << "certificate" << YamlText{files.certificate.filename().string()};
  out << "key" << YamlText{files.key.filename().string()};
  emit_texts(out << "operators", {operator_name});
  out << YAML::EndMap;
}

void emit_forwarding(YAML::Emitter& out, const LabState& state, const LabNode& node,
                     const std::filesystem::path& config) {
  out << "forwarding" << YAML::BeginMap;
  emit_texts(out << "prefixes", {node.address, node.address6});
  if (const auto hello_ms = state.forwarding.hello_ms) out << "hello_ms" << *hello_ms;
  if (state.forwarding.routes_all) out << "routes" << YamlText{"all"};
  // A container's configuration lies in a folder that does not outlast a restart. Any other lab
  // keeps its state in its own folder, whatever $STATE_DIRECTORY says.
  const std::string state_file = state.driver == DriverKind::compose
                                     ? "/var/tmp/protections.yaml"
                                     : config.filename().string() + ".state";
  out << "state_file" << YamlText{state_file} << YAML::EndMap;
}

}  // namespace

void write_planned_files(const LabFolder& folder, LabState& state, const Topology& topology) {
  const AddressPlan plan(state);
  // Its key is never written down, so nothing can be added to a lab once it is up.
  const Authority authority(certificate_lifetime);
  // The id keeps these apart from any node's name.
  const std::string operator_name = "operator-" + state.id;
  const std::string controller_name = "controller-" + state.id;

  state.client = authority.issue(operator_name, {}, certificate_lifetime);
  folder.write_client(*state.client);

  const TlsFiles controller_files = folder.controller_tls_files();
  write_identity(controller_files, authority.issue(controller_name, {plan.controller_management()},
                                                   certificate_lifetime));
  folder.write_controller_config(format_controller_config(
      state.controller.api,
      [&](YAML::Emitter& out) { emit_tls(out, controller_files, operator_name); }));

  const auto far_end = [&](const Incidence& incidence, const LinkSubnet& subnet) {
    return subnet.ends[topology.link(incidence.link).from == incidence.neighbour ? 0 : 1];
  };
  const auto dialled_address = [&](const Incidence& incidence) {
    return fmt::format("{}:{}", far_end(incidence, plan.link_subnet(incidence.link)), link_port);
  };
  const auto next_hops = [&](YAML::Emitter& out, const Incidence& incidence) {
    emit_texts(out << "next_hops", {far_end(incidence, plan.link_subnet(incidence.link)),
                                    far_end(incidence, plan.link_subnet6(incidence.link))});
  };
  for (NodeIndex index = 0; index < topology.node_count(); ++index) {
    const LabNode& node = state.nodes[index];
    const TlsFiles files = folder.tls_files(index);
    write_identity(files, authority.issue(
                              node.name, {plan.node_management(index), node.address, node.address6},
                              certificate_lifetime));
    const auto sections = [&](YAML::Emitter& out) {
      emit_tls(out, files, operator_name);
      emit_forwarding(out, state, node, folder.config_file(index));
    };
    folder.write_config(index, format_node_config(topology, index, node, state.controller.api,
                                                  dialled_address, next_hops, sections));
  }
}

}  // namespace menger::lab
