#include "menger/solvers/census.hpp"

#include <algorithm>
#include <mutex>
#include <span>
#include <string>
#include <utility>

#include "menger/graph/error.hpp"
#include "menger/graph/random.hpp"
#include "menger/solvers/parallel.hpp"

namespace menger {
namespace {

/// A node of a block or component, and how many links it has there.
struct Member {
  NodeIndex node;
  std::uint32_t degree;
};
using Group = std::vector<Member>;

void sort_by_falling_degree(Group& group) {
  std::ranges::stable_sort(group, std::greater<>(), &Member::degree);
}

/// The pairs of the last of some members with each one before it, in one direction.
struct Row {
  std::span<const Member> members;
  bool inward = false;
};

void add_rows(std::vector<Row>& rows, std::span<const Member> members, bool inward) {
  for (std::size_t size = 2; size <= members.size(); ++size) {
    rows.push_back({members.first(size), inward});
  }
}

CountedPair count_pair(const Searcher::Search& search, const PairQuery& query) {
  return {query.from, query.to, static_cast<std::uint32_t>(search(query).routes.size())};
}

/// Members come by falling degree, so a row's own node is the likelier to be cut off, and the
/// examples of different rows tend to have different cuts.
void count_rows(Searcher& searcher, const std::vector<Row>& rows, Census& census) {
  std::uint64_t searches = 0;
  for (const Row& row : rows) searches += row.members.size() - 1;
  check_search_count(searches);

  const std::size_t first_example = census.examples.size();
  census.examples.resize(first_example + 2 * rows.size());
  std::mutex mutex;
  searcher.for_each(rows.size(), [&](std::size_t item, const Searcher::Search& search) {
    const Row& row = rows[item];
    const Member own = row.members.back();
    std::vector<CountedPair> pairs;
    for (const Member other : row.members.first(row.members.size() - 1)) {
      PairQuery query{own.node, other.node, own.degree};
      if (row.inward) std::swap(query.from, query.to);
      pairs.push_back(count_pair(search, query));
    }
    const std::scoped_lock lock(mutex);
    for (const CountedPair& pair : pairs) census.add(pair.paths, 1);
    census.examples[first_example + 2 * item] = std::ranges::min(pairs, {}, &CountedPair::paths);
    census.examples[first_example + 2 * item + 1] = pairs.front();
  });
}

/// `degrees` is scratch space by node, all zero before and after.
Group members_of(const Topology& topology, std::span<const LinkIndex> block,
                 std::vector<std::uint32_t>& degrees) {
  Group members;
  for (const LinkIndex link : block) {
    for (const NodeIndex end : {topology.link(link).from, topology.link(link).to}) {
      if (degrees[end]++ == 0) members.push_back({end, 0});
    }
  }
  for (Member& member : members) member.degree = std::exchange(degrees[member.node], 0);
  sort_by_falling_degree(members);
  return members;
}

/// Counts the pairs of a block that need no search, and leaves the members of those that do.
void count_plain_pairs(Group& members, Census& census) {
  if (members.size() == 2) {
    census.add(members[0].degree, 1);
    census.examples.push_back({members[0].node, members[1].node, members[0].degree});
    members.clear();
    return;
  }
  // Any two nodes of a block have two paths, and a node with two links there can have no more.
  while (members.size() > 1 && members.back().degree == 2) {
    census.add(2, members.size() - 1);
    census.examples.push_back({members.back().node, members.front().node, 2});
    members.pop_back();
  }
}

}  // namespace

Searcher::Searcher(const SolverGraph& graph, Disjoint disjoint, const Stop& stop, unsigned threads)
    : graph_(graph),
      disjoint_(disjoint),
      stop_(stop),
      solvers_(threads == 0 ? available_cores() : threads) {}

PathSet Searcher::search(PairQuery query, unsigned worker) {
  stop_.check();
  query.stop = &stop_;
  std::unique_ptr<MaximumSolver>& solver = solvers_[worker];
  if (!solver) solver = std::make_unique<MaximumSolver>(graph_, disjoint_);
  return solver->solve(query);
}

void Searcher::for_each(std::size_t count,
                        const std::function<void(std::size_t, const Search&)>& work) {
  const auto threads = static_cast<unsigned>(solvers_.size());
  parallel_for(count, threads, [&](std::size_t item, unsigned worker) {
    work(item, [this, worker](PairQuery query) { return search(query, worker); });
  });
}

void check_search_count(std::uint64_t searches) {
  if (searches <= max_audit_searches) return;
  throw Error("this audit needs a search between " + std::to_string(searches) +
              " pairs, and the limit is " + std::to_string(max_audit_searches) +
              "; ask for a sample of the pairs, as with --sample 100000");
}

Census count_by_blocks(Searcher& searcher, const Blocks& blocks) {
  const Topology& topology = searcher.topology();
  Census census;
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    if (const Incidence* way = way_to_another_block(topology, blocks, node)) {
      census.examples.push_back({topology.incidences(node).front().neighbour, way->neighbour, 1});
    }
  }

  std::uint64_t in_no_block = 0;
  for (const auto& component : blocks.components) in_no_block += pairs_among(component.size());
  std::vector<std::uint32_t> degrees(topology.node_count());
  std::vector<Group> groups;
  for (const auto& block : blocks.links) {
    Group members = members_of(topology, block, degrees);
    in_no_block -= pairs_among(members.size());
    count_plain_pairs(members, census);
    if (members.size() > 1) groups.push_back(std::move(members));
  }
  census.add(1, in_no_block);

  std::vector<Row> rows;
  for (const Group& group : groups) add_rows(rows, group, false);
  count_rows(searcher, rows, census);
  return census;
}

Census count_ordered_pairs(Searcher& searcher, const Blocks& blocks) {
  std::vector<Group> groups;
  for (const auto& component : blocks.components) {
    Group& group = groups.emplace_back();
    for (const NodeIndex node : component) {
      group.push_back(
          {node, static_cast<std::uint32_t>(searcher.topology().incidences(node).size())});
    }
    sort_by_falling_degree(group);
  }
  std::vector<Row> rows;
  for (const Group& group : groups) {
    add_rows(rows, group, false);
    add_rows(rows, group, true);
  }
  Census census;
  count_rows(searcher, rows, census);
  return census;
}

Census count_sample(Searcher& searcher, std::uint32_t size, std::uint64_t seed) {
  const std::uint32_t nodes = searcher.topology().node_count();
  Random random(seed);
  Census census;
  census.examples.resize(size);
  for (CountedPair& pair : census.examples) {
    pair.from = random.below(nodes);
    pair.to = random.below(nodes - 1);
    if (pair.to >= pair.from) ++pair.to;
  }
  searcher.for_each(size, [&census](std::size_t item, const Searcher::Search& search) {
    CountedPair& pair = census.examples[item];
    pair = count_pair(search, {pair.from, pair.to});
  });
  for (const CountedPair& pair : census.examples) census.add(pair.paths, 1);
  return census;
}

}  // namespace menger
