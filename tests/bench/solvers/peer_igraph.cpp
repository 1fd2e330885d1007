#include <igraph.h>

#include <cmath>
#include <memory>

#include "peers.hpp"

namespace menger::bench {

// igraph's default error handler ends the program, so no status needs checking.
Peer igraph_maxflow(const PeerGraph& graph) {
  std::vector<igraph_integer_t> ends;
  for (const PeerGraph::Edge& edge : graph.edges) {
    ends.insert(ends.end(), {edge.from, edge.to});
    // Given an undirected graph, igraph would make this directed copy for every query.
    if (edge.two_way) ends.insert(ends.end(), {edge.to, edge.from});
  }
  igraph_vector_int_t view;
  igraph_vector_int_view(&view, ends.data(), static_cast<igraph_integer_t>(ends.size()));
  const std::shared_ptr<igraph_t> made(new igraph_t, [](igraph_t* each) {
    igraph_destroy(each);
    delete each;
  });
  igraph_create(made.get(), &view, graph.vertices, /*directed=*/true);
  return [made](const PeerQuery& query) {
    igraph_real_t value = 0;
    igraph_maxflow_value(made.get(), &value, query.from, query.to, nullptr, nullptr);
    return Outcome{std::llround(value)};
  };
}

}  // namespace menger::bench
