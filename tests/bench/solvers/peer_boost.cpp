#include <algorithm>
#include <boost/graph/boykov_kolmogorov_max_flow.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/push_relabel_max_flow.hpp>
#include <boost/range/iterator_range.hpp>
#include <memory>

#include "peers.hpp"

namespace menger::bench {
namespace {

using Edge = boost::detail::csr_edge_descriptor<std::uint32_t, std::uint32_t>;

struct Arc {
  std::uint32_t number = 0;  // an arc and its reverse differ in the lowest bit
  int capacity = 0;
  int residual = 0;
  Edge reverse{};
};

using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Arc,
                                                 boost::no_property, std::uint32_t, std::uint32_t>;

/// One pair of arcs for a two-way edge is faster, but push-relabel needs reverses of capacity 0.
enum class TwoWay : std::uint8_t { one_pair, two_pairs };

std::shared_ptr<Graph> make_graph(const PeerGraph& graph, TwoWay two_way) {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> ends;
  std::vector<Arc> arcs;
  const auto add = [&](int from, int to, int capacity) {
    ends.emplace_back(from, to);
    arcs.push_back({static_cast<std::uint32_t>(arcs.size()), capacity});
  };
  for (const PeerGraph::Edge& edge : graph.edges) {
    add(edge.from, edge.to, 1);
    add(edge.to, edge.from, edge.two_way && two_way == TwoWay::one_pair ? 1 : 0);
    if (!edge.two_way || two_way == TwoWay::one_pair) continue;
    add(edge.to, edge.from, 1);
    add(edge.from, edge.to, 0);
  }
  auto made = std::make_shared<Graph>(boost::edges_are_unsorted_multi_pass, ends.begin(),
                                      ends.end(), arcs.begin(), graph.vertices);
  std::vector<Edge> by_number(arcs.size());
  for (const Edge edge : boost::make_iterator_range(edges(*made)))
    by_number[(*made)[edge].number] = edge;
  for (const Edge edge : by_number) (*made)[edge].reverse = by_number[(*made)[edge].number ^ 1U];
  return made;
}

}  // namespace

Peer boost_boykov_kolmogorov(const PeerGraph& graph) {
  return [made = make_graph(graph, TwoWay::one_pair), parents = std::vector<Edge>(graph.vertices),
          colours = std::vector<boost::default_color_type>(graph.vertices),
          distances = std::vector<long>(graph.vertices)](const PeerQuery& query) mutable {
    return Outcome{boost::boykov_kolmogorov_max_flow(
        *made, get(&Arc::capacity, *made), get(&Arc::residual, *made), get(&Arc::reverse, *made),
        parents.data(), colours.data(), distances.data(), get(boost::vertex_index, *made),
        query.from, query.to)};
  };
}

Peer boost_push_relabel(const PeerGraph& graph) {
  return [made = make_graph(graph, TwoWay::two_pairs)](const PeerQuery& query) {
    return Outcome{boost::push_relabel_max_flow(
        *made, query.from, query.to, get(&Arc::capacity, *made), get(&Arc::residual, *made),
        get(&Arc::reverse, *made), get(boost::vertex_index, *made))};
  };
}

}  // namespace menger::bench
