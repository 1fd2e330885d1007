#include "menger/formats/routers/link_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "menger/formats/routers/dump_lines.hpp"
#include "menger/formats/routers/segments.hpp"

namespace menger {
namespace {

constexpr std::string_view ospf_commands =
    "run 'show ip ospf database router' and 'show ip ospf database network' (with 'detail' on "
    "NX-OS), 'show ospf database extensive' on Junos, or 'show ospf state' in BIRD";
constexpr std::string_view isis_commands =
    "run 'show isis database detail', or 'show isis database extensive' on Junos";

using Entries = std::vector<const LinkStateEntry*>;

/// Of copies with one sequence number, a purge wins, and then the one that is most complete.
auto freshness(const LinkStateEntry& entry) {
  return std::tuple(entry.sequence, entry.is_aged_out, !entry.is_cut_short);
}

class LinkStateResolver {
 public:
  LinkStateResolver(const std::string& file, LinkStateProtocol protocol)
      : protocol_(protocol), table_{file} {}

  NetworkTable run(const LinkStateDatabase& database, const LinkStateScope& scope) && {
    table_.warnings = database.warnings;
    const Entries entries = newest(within(database, scope));
    if (std::ranges::all_of(entries, &LinkStateEntry::is_lan)) {
      throw error_at(
          table_.file, 0,
          fmt::format("lists no router with its links; {}",
                      protocol_ == LinkStateProtocol::ospf ? ospf_commands : isis_commands));
    }
    for (auto first = entries.begin(); first != entries.end();) {
      const auto last = std::find_if(first, entries.end(), [first](const LinkStateEntry* each) {
        return each->instance != (*first)->instance || each->area != (*first)->area;
      });
      add_area({first, last});
      first = last;
    }
    write_routers();
    for (const Segment& segment : segments_) write_segment(segment);
    describe(database);
    return std::move(table_);
  }

 private:
  struct Router {
    std::string host_name;
    std::uint32_t line = 0;
    bool is_overloaded = false;
  };
  using Members = std::vector<std::string>;

  Entries within(const LinkStateDatabase& database, const LinkStateScope& scope) {
    Entries entries;
    for (const LinkStateEntry& entry : database.entries) {
      if (entry.has_details || entry.is_aged_out) entries.push_back(&entry);
    }
    const auto narrow = [&](std::string LinkStateEntry::*member, const std::string& wanted,
                            std::string_view what) {
      std::set<std::string> known;
      for (const LinkStateEntry* entry : entries) known.insert(entry->*member);
      if (wanted.empty() || entries.empty()) return known;
      if (!known.contains(wanted)) {
        throw error_at(
            table_.file, 0,
            fmt::format("has no {} '{}', but only '{}'", what, wanted, fmt::join(known, "', '")));
      }
      std::erase_if(entries, [&](const LinkStateEntry* entry) { return entry->*member != wanted; });
      return std::set{wanted};
    };
    instances_ = narrow(&LinkStateEntry::instance, scope.instance, "instance");
    areas_ =
        narrow(&LinkStateEntry::area,
               scope.area.empty() ? "" : canonical_area(protocol_, scope.area), "area or level");
    return entries;
  }

  /// In the order of instances and areas.
  Entries newest(Entries entries) {
    const auto key = [](const LinkStateEntry* each) {
      return std::tie(each->instance, each->area, each->is_lan, each->id, each->fragment);
    };
    std::ranges::stable_sort(entries, {}, key);
    Entries kept;
    for (const LinkStateEntry* entry : entries) {
      if (kept.empty() || key(kept.back()) != key(entry)) {
        kept.push_back(entry);
        continue;
      }
      check_same_router(*kept.back(), *entry);
      ++older_copies_;
      if (freshness(*entry) >= freshness(*kept.back())) kept.back() = entry;
    }
    aged_out_ = std::erase_if(kept, [](const LinkStateEntry* each) { return each->is_aged_out; });
    return kept;
  }

  /// Routers print only the first 14 or so letters of a host name in place of an id.
  void check_same_router(const LinkStateEntry& one, const LinkStateEntry& other) const {
    if (one.host_name == other.host_name || !one.host_name.starts_with(one.id) ||
        !other.host_name.starts_with(one.id))
      return;
    throw error_at(
        table_.file, other.line,
        fmt::format("both '{}' and '{}' are printed as '{}', so their links cannot be told apart; "
                    "take the dump on a router with dynamic host names switched off",
                    excerpt(one.host_name), excerpt(other.host_name), excerpt(one.id)));
  }

  // One cable can serve two levels or two instances, and then counts once. OSPF's areas share none.
  void add_area(std::span<const LinkStateEntry* const> entries) {
    const LinkStateEntry& first = *entries.front();
    if (protocol_ == LinkStateProtocol::isis || first.instance != instance_) seen_in_layer_.clear();
    if (std::exchange(instance_, first.instance) != first.instance ||
        protocol_ == LinkStateProtocol::ospf)
      lans_.clear();
    for (const LinkStateEntry* entry : entries) {
      if (entry->is_cut_short) cut_short_.add(entry->id);
      if (entry->is_lan) continue;
      Router& router = routers_.try_emplace(entry->id, Router{.line = entry->line}).first->second;
      if (!entry->host_name.empty()) router.host_name = entry->host_name;
      router.is_overloaded |= entry->is_overloaded && entry->fragment == 0;
    }
    for (Segment& segment : find_segments(entries, protocol_, omissions_))
      add_segment(std::move(segment));
  }

  void add_segment(Segment segment) {
    Members members;
    for (const auto& [router, metric] : segment.members) members.push_back(router);
    const std::size_t times = ++seen_in_layer_[members];
    if (const auto known = lans_.find(segment.lan); known != lans_.end())
      return segments_[known->second].members.merge(segment.members);
    if (times <= kept_[members]) return;
    kept_[members] = times;
    if (!segment.lan.empty()) lans_[segment.lan] = segments_.size();
    segments_.push_back(std::move(segment));
  }

  void write_routers() {
    NodeRows& nodes = table_.nodes;
    const bool has_names = std::ranges::any_of(
        routers_, [](const auto& each) { return !each.second.host_name.empty(); });
    for (const auto& [id, router] : routers_) {
      const std::string_view kept = ids_[id] = table_.keep(id);
      if (has_names)
        nodes.attributes["name"].add(
            nodes.rows, table_.keep(router.host_name.empty() ? id : router.host_name), router.line);
      if (router.is_overloaded) table_.overloaded_rows.push_back(nodes.rows);
      nodes.id.add(nodes.rows++, kept, router.line);
    }
  }

  void write_segment(const Segment& segment) {
    const auto& members = segment.members;
    if (members.size() == 2) {
      return write_link(ids_.at(members.begin()->first), members.begin()->second,
                        ids_.at(members.rbegin()->first), members.rbegin()->second, segment.line);
    }
    std::string name = "lan:" + segment.lan;
    while (ids_.contains(name)) name += '\'';
    const std::string_view lan = ids_[name] = table_.keep(name);
    NodeRows& nodes = table_.nodes;
    if (!nodes.attributes.matching({"name"}).empty())
      nodes.attributes["name"].add(nodes.rows, lan, segment.line);
    nodes.id.add(nodes.rows++, lan, segment.line);
    for (const auto& [router, metric] : members) {
      table_.links.risk_groups.add(table_.links.rows, lan, segment.line);
      write_link(ids_.at(router), metric, lan, 0, segment.line);
    }
  }

  void write_link(std::string_view from, std::uint32_t cost, std::string_view to,
                  std::uint32_t reverse_cost, std::uint32_t line) {
    LinkRows& links = table_.links;
    links.from.add(links.rows, from, line);
    links.to.add(links.rows, to, line);
    links.attributes["metric"].add(links.rows, numeral(cost), line);
    links.attributes["reverse_metric"].add(links.rows, numeral(reverse_cost), line);
    ++links.rows;
  }

  std::string_view numeral(std::uint32_t number) {
    std::string_view& text = numerals_[number];
    if (text.empty()) text = table_.keep(std::to_string(number));
    return text;
  }

  void describe(const LinkStateDatabase& database) {
    const auto note = [this](std::size_t count, std::string_view what) {
      if (count > 0) table_.notes.push_back(fmt::format("{}: {}.", what, count));
    };
    const auto tell = [](std::vector<std::string>& list, const Dropped& dropped,
                         std::string_view what, std::string_view advice) {
      if (dropped.count > 0)
        list.push_back(fmt::format("{}, such as {}: {}{}.", what, excerpt(dropped.example),
                                   dropped.count, advice));
    };
    table_.notes.push_back(
        fmt::format("Routers: {}, in {}. A router's database holds only its own areas.",
                    routers_.size(), fmt::join(areas_, ", ")));
    note(table_.nodes.rows - routers_.size(),
         "LANs of more than two routers, each read as a node and a risk group");
    note(older_copies_, "Older or repeated copies of entries, left out");
    note(aged_out_, "Entries that have aged out, left out");
    note(database.virtual_links, "Ends of virtual links, left out");
    tell(table_.notes, omissions_.unusable,
         "Adjacencies with the metric that bars a link, left out", "");
    auto& warnings = table_.warnings;
    tell(warnings, cut_short_, "Entries that announce more links than they show",
         "; the dump was cut short");
    tell(warnings, omissions_.without_entry, "Adjacencies to something that has no entry, left out",
         "; the dump may have been cut short");
    tell(warnings, omissions_.one_sided, "Adjacencies that only one end lists, left out", "");
    tell(warnings, omissions_.without_lans,
         "Areas without network LSAs, whose LANs are inferred from their routers",
         "; add the output of 'show ip ospf database network'");
    if (table_.links.rows == 0 && warnings.empty())
      warnings.emplace_back("No router lists another, so the dump may have been cut short.");
    if (instances_.size() > 1) {
      warnings.push_back(
          fmt::format("The instances '{}' are merged, and links that several have count once; "
                      "--instance picks one.",
                      fmt::join(instances_, "', '")));
    }
  }

  const LinkStateProtocol protocol_;
  NetworkTable table_;
  std::set<std::string> instances_;
  std::set<std::string> areas_;
  std::map<std::string, Router> routers_;
  std::vector<Segment> segments_;

  std::string instance_;
  std::map<std::string, std::size_t> lans_;  // their segments, in this instance
  // How many segments join the same routers.
  std::map<Members, std::size_t> seen_in_layer_;
  std::map<Members, std::size_t> kept_;

  std::map<std::string, std::string_view> ids_;
  std::map<std::uint32_t, std::string_view> numerals_;
  std::size_t older_copies_ = 0;
  std::size_t aged_out_ = 0;
  Dropped cut_short_;
  Omissions omissions_;
};

}  // namespace

std::string canonical_area(LinkStateProtocol protocol, std::string_view area) {
  if (protocol == LinkStateProtocol::isis) {
    const std::string plain = plain_heading(area);
    for (const std::string_view level : {"1", "2"}) {
      if (plain == level || plain == fmt::format("l{}", level) ||
          plain == fmt::format("level{}", level))
        return fmt::format("level-{}", level);
    }
  } else if (const auto number = to_whole_number(area)) {
    return fmt::format("{}.{}.{}.{}", *number >> 24U, *number >> 16U & 255U, *number >> 8U & 255U,
                       *number & 255U);
  }
  return std::string(area);
}

NetworkTable resolve_link_state(const std::string& file, LinkStateProtocol protocol,
                                const LinkStateDatabase& database, const LinkStateScope& scope) {
  return LinkStateResolver(file, protocol).run(database, scope);
}

}  // namespace menger
