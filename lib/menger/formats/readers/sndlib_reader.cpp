// SNDlib's XML, after Orlowski, Wessäly, Pióro and Tomaszewski, "SNDlib 1.0: Survivable Network
// Design Library". One file holds a network and its demands.

#include <fmt/core.h>

#include "menger/formats/readers/readers.hpp"
#include "menger/formats/readers/sndlib_capacity.hpp"
#include "menger/formats/syntax/xml_document.hpp"

namespace menger {
namespace {

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node element : parent.children()) {
    if (local_name(element) == name) found.push_back(element);
  }
  return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([name](pugi::xml_node element) { return local_name(element) == name; });
}

class SndlibReader {
 public:
  explicit SndlibReader(TextFile& file) : xml_(file), table_{file.name} {
    if (local_name(root_) != "network")
      xml_.fail(root_,
                fmt::format("expected SNDlib's <network>, found <{}>", excerpt(root_.name())));
  }

  NetworkTable network() && {
    const pugi::xml_node structure = child(root_, "networkStructure");
    read_nodes(child(structure, "nodes"));
    if (table_.nodes.rows == 0)
      xml_.fail(root_, "expected SNDlib's <networkStructure>, with nodes");
    for (const pugi::xml_node link : children(child(structure, "links"), "link")) read_link(link);
    capacities_.describe();
    table_.directions = Directions::unstated;
    table_.ids_name_entries = true;
    table_.storage.push_back(xml_.storage());
    return std::move(table_);
  }

  std::vector<Demand> demands() {
    std::vector<Demand> all;
    for (const pugi::xml_node demand : children(child(root_, "demands"), "demand")) {
      all.push_back({std::string(required(demand, "source").text),
                     std::string(required(demand, "target").text),
                     amount("volume", required(demand, "demandValue")), xml_.line_of(demand)});
    }
    return all;
  }

 private:
  Cell field(pugi::xml_node parent, std::string_view name) {
    const pugi::xml_node element = child(parent, name);
    return element.empty() ? Cell{} : Cell{xml_.text_of(element), 0, xml_.line_of(element)};
  }

  Cell required(pugi::xml_node parent, std::string_view name) {
    const Cell cell = field(parent, name);
    if (cell.empty()) xml_.fail(parent, fmt::format("<{}> has no <{}>", local_name(parent), name));
    return cell;
  }

  double amount(std::string_view what, const Cell& cell) const {
    return at_line(table_.file, cell.line, [&] { return parse_amount(what, cell.text); });
  }

  static void add(Column& column, std::uint32_t row, const Cell& cell) {
    column.add(row, cell.text, cell.line);
  }

  void read_nodes(pugi::xml_node nodes) {
    const bool geographic =
        std::string_view(nodes.attribute("coordinatesType").value()) == "geographical";
    Column& x = table_.nodes.attributes[geographic ? "longitude" : "x"];
    Column& y = table_.nodes.attributes[geographic ? "latitude" : "y"];
    for (const pugi::xml_node node : children(nodes, "node")) {
      const std::uint32_t row = table_.nodes.rows++;
      table_.nodes.id.add(row, xml_.required(node, "id"), xml_.line_of(node));
      add(x, row, field(child(node, "coordinates"), "x"));
      add(y, row, field(child(node, "coordinates"), "y"));
    }
  }

  void read_link(pugi::xml_node link) {
    LinkRows& links = table_.links;
    const std::uint32_t row = links.rows++;
    links.id.add(row, trim(link.attribute("id").value()), xml_.line_of(link));
    add(links.from, row, required(link, "source"));
    add(links.to, row, required(link, "target"));
    std::vector<Cell> modules;
    for (const pugi::xml_node offer : children(child(link, "additionalModules"), "addModule"))
      modules.push_back(required(offer, "capacity"));
    capacities_.add(row, field(child(link, "preInstalledModule"), "capacity"), modules);
    for (const auto* name : {"routingCost", "setupCost"})
      add(links.attributes[name], row, field(link, name));
  }

  XmlDocument xml_;
  pugi::xml_node root_ = xml_.tree().document_element();
  NetworkTable table_;
  SndlibCapacities capacities_{table_};
};

}  // namespace

bool looks_like_sndlib(const TextFile& file) { return first_element_name(file.text) == "network"; }

NetworkTable read_sndlib_table(TextFile& file) { return SndlibReader(file).network(); }

std::vector<Demand> read_sndlib_demands(TextFile& file) { return SndlibReader(file).demands(); }

}  // namespace menger
