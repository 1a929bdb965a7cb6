#include "tools/formats/data/graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "engine/base/text.h"

namespace dynsub::formats {
namespace {

using Edge = Graph::Edge;

// Sorts by one end and keeps the order otherwise, in linear time.
void sort_by_end(std::vector<Edge>& edges, std::size_t nodes, std::uint32_t Edge::*end) {
  std::vector<std::size_t> starts(nodes + 1);
  for (const Edge& edge : edges) ++starts[edge.*end + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Edge> sorted(edges.size());
  for (const Edge& edge : edges) sorted[starts[edge.*end]++] = edge;
  edges = std::move(sorted);
}

void merge_repeats(Graph& graph, bool directed, std::size_t targets) {
  std::vector<Edge>& edges = graph.edges;
  for (Edge& edge : edges) {
    if (!directed && edge.from > edge.to) std::swap(edge.from, edge.to);
  }
  sort_by_end(edges, targets, &Edge::to);
  sort_by_end(edges, graph.nodes.size(), &Edge::from);
  std::size_t kept = 0;
  for (const Edge edge : edges) {
    if (kept > 0 && edges[kept - 1].from == edge.from && edges[kept - 1].to == edge.to) {
      edges[kept - 1].weight = std::max(edges[kept - 1].weight, edge.weight);
    } else {
      edges[kept++] = edge;
    }
  }
  edges.resize(kept);
}

std::vector<Element> node_elements(const Graph& graph, const DataOptions& options) {
  std::vector<std::size_t> degrees(graph.nodes.size());
  for (const Edge& edge : graph.edges) {
    ++degrees[edge.from];
    degrees[edge.to] += options.directed ? 0U : 1U;
  }
  const bool covers_itself = options.payload != Payload::arcs;
  std::vector<Element> elements(graph.nodes.size());
  for (std::size_t i = 0; i < elements.size(); ++i) {
    elements[i].id = graph.nodes[i];
    elements[i].items.reserve(degrees[i] + 1);
    if (covers_itself) elements[i].items.emplace_back(graph.nodes[i]);
  }
  for (const Edge& edge : graph.edges) {
    if (edge.from != edge.to) {
      elements[edge.from].items.emplace_back(graph.nodes[edge.to], edge.weight);
      if (!options.directed)
        elements[edge.to].items.emplace_back(graph.nodes[edge.from], edge.weight);
    } else if (covers_itself) {
      elements[edge.from].items.front().weight = edge.weight;
    }
  }
  return elements;
}

std::vector<Element> edge_elements(const Graph& graph, const DataOptions& options) {
  const auto as_word = [](const std::string& name) {
    return name.find_first_of(" \"") == std::string::npos ? name : engine::json_string(name);
  };
  std::vector<Element> elements;
  elements.reserve(graph.edges.size());
  for (const Edge& edge : graph.edges) {
    const std::string& from = graph.nodes[edge.from];
    const std::string& to = graph.nodes[edge.to];
    const bool is_scored = options.weighted || options.payload == Payload::nothing;
    elements.push_back({.id = as_word(from) + ' ' + as_word(to),
                        .items = {from, to},
                        .score = is_scored ? edge.weight : 0,
                        .ends = {{from, to}}});
  }
  return elements;
}

Dataset dataset_of_links(const Graph& graph, const DataOptions& options) {
  Dataset dataset;
  dataset.links.reserve(graph.edges.size());
  for (const Edge& edge : graph.edges) {
    dataset.links.push_back({.ends = {graph.nodes[edge.from], graph.nodes[edge.to]},
                             .weight = edge.weight,
                             .directed = options.directed});
  }
  dataset.description =
      fmt::format("{}, {}", engine::counted(graph.nodes.size(), "node"),
                  engine::counted(graph.edges.size(), options.directed ? "directed link" : "link"));
  return dataset;
}

}  // namespace

Dataset dataset_of_graph(Graph graph, const DataOptions& options) {
  using engine::counted;
  const std::size_t listed = graph.edges.size();
  if (options.keeps_edges) return dataset_of_links(graph, options);
  merge_repeats(graph, options.directed, graph.nodes.size());
  Dataset dataset;
  dataset.elements = options.forest ? edge_elements(graph, options) : node_elements(graph, options);
  dataset.description = fmt::format(
      "{}, {}", counted(graph.nodes.size(), "node"),
      counted(graph.edges.size(), options.directed ? "directed edge" : "undirected edge"));
  const auto loops =
      std::ranges::count_if(graph.edges, [](Edge edge) { return edge.from == edge.to; });
  if (loops > 0) dataset.description += ", " + counted(loops, "loop") + " among them";
  if (options.weighted) dataset.description += ", with weights";
  if (listed > graph.edges.size()) {
    dataset.description += fmt::format(" ({} listed, with repeats)", engine::grouped(listed));
  }
  return dataset;
}

Dataset dataset_of_pairs(Graph graph, const std::vector<std::string>& items) {
  using engine::counted;
  merge_repeats(graph, /*directed=*/true, items.size());
  Dataset dataset;
  for (std::string& node : graph.nodes) dataset.elements.push_back({.id = std::move(node)});
  for (const Edge& edge : graph.edges)
    dataset.elements[edge.from].items.emplace_back(items[edge.to], edge.weight);
  dataset.description =
      fmt::format("{} and {}, in {}", counted(dataset.elements.size(), "element"),
                  counted(items.size(), "item"), counted(graph.edges.size(), "pair"));
  return dataset;
}

Dataset dataset_of_numbered_graph(std::size_t nodes, std::vector<Edge> edges,
                                  const std::vector<std::pair<std::uint32_t, double>>& sizes,
                                  const DataOptions& options) {
  Graph graph{.nodes = {}, .edges = std::move(edges)};
  for (std::size_t i = 1; i <= nodes; ++i) graph.nodes.push_back(std::to_string(i));
  Dataset dataset = dataset_of_graph(std::move(graph), options);
  if (options.forest || sizes.empty()) return dataset;
  for (const auto& [node, size] : sizes) dataset.elements[node].size = size;
  dataset.description += ", with the nodes' weights as their sizes";
  return dataset;
}

}  // namespace dynsub::formats
