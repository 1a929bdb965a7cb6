#include "engine/algorithms/exemplars/graph.h"

#include <algorithm>
#include <numeric>

namespace dynsub::engine {

Graph::Graph(Catalogue& catalogue, const Layout& layout, std::span<const Slot> pool,
             const Sample& sample, std::size_t most_matches)
    : candidates_(layout.chosen.begin(), layout.chosen.end()),
      scale_(sample.scale),
      sizes_(sample.points.size()),
      floors_(sample.points.size()) {
  // A candidate that is no nearer than the exemplar of this rank could matter only after many
  // swaps.
  constexpr std::size_t cutoff_rank = 3;
  stride_ = most_matches + kept_exemplars;
  by_point_.resize(sample.points.size() * stride_);

  // The last part has the candidates that may be near any point.
  std::vector<std::vector<Slot>> parts =
      layout.by_cluster(pool.first(layout.compares_all ? 0 : pool.size()));
  if (layout.compares_all) parts.back().assign(pool.begin(), pool.end());
  std::vector<std::size_t> firsts;
  for (const std::vector<Slot>& part : parts) {
    firsts.push_back(candidates_.size());
    candidates_.insert(candidates_.end(), part.begin(), part.end());
  }
  std::vector<Panel> panels(parts.size(), Panel(catalogue.points, layout.precision));
  catalogue.workers.run(parts.size(), 64, [&](Piece piece) {
    for (std::size_t i = piece.begin; i < piece.end; ++i) {
      panels[i] = Panel(catalogue.points, layout.precision, parts[i]);
    }
  });

  // Points of one cluster are near the same others, so they are kept together.
  std::vector<Slot> sorted;
  for (const auto& cluster : layout.by_cluster(sample.points))
    sorted.insert(sorted.end(), cluster.begin(), cluster.end());
  catalogue.workers.run(sorted.size(), 1024, [&](Piece piece) {
    Shortlists lists(piece.size(), most_matches, catalogue.points.bottom());
    std::vector<std::vector<std::uint32_t>> visitors(parts.size());
    for (std::uint32_t row = 0; row < piece.size(); ++row) {
      const auto near = layout.nearest.of(sorted[piece.begin + row]);
      const float floor = floors_[piece.begin + row] = catalogue.floor(sorted[piece.begin + row]);
      lists.set_cutoff(row, std::max(near[cutoff_rank].similarity, floor));
      for (const Match& match : near) {
        if (match.place != Match::nowhere) visitors[match.place].push_back(row);
      }
      if (layout.compares_all || near.back().place == Match::nowhere)
        visitors.back().push_back(row);
    }
    std::vector<Slot> rows;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      rows.clear();
      for (const std::uint32_t row : visitors[part]) rows.push_back(sorted[piece.begin + row]);
      if (rows.empty()) continue;
      panels[part].sweep(rows, Reading::estimate, [&](auto row, auto first, auto readings) {
        lists.offer(visitors[part][row], firsts[part] + first, readings);
      });
    }
    for (std::size_t point = piece.begin; point < piece.end; ++point) {
      Match* const matches = &by_point_[point * stride_];
      const std::span<const Match> list = lists.take(point - piece.begin);
      std::ranges::copy(list, matches);
      std::size_t size = list.size();
      for (const Match& match : layout.nearest.of(sorted[point]).first(kept_exemplars)) {
        if (match.place != Match::nowhere) matches[size++] = match;
      }
      const float factor = sample.factors[std::ranges::lower_bound(sample.points, sorted[point]) -
                                          sample.points.begin()];
      for (Match& match : std::span(matches, size)) match.similarity *= factor;
      floors_[point] *= factor;
      sizes_[point] = static_cast<std::uint32_t>(size);
    }
  });
  panels.clear();
  transpose();
}

void Graph::transpose() {
  starts_.assign(candidates_.size() + 1, 0);
  for (std::size_t point = 0; point < points(); ++point) {
    for (const Match& match : of_point(point)) ++starts_[match.place + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  by_candidate_.resize(starts_.back());
  std::vector<std::size_t> ends = starts_;
  for (std::uint32_t point = 0; point < points(); ++point) {
    for (const Match& match : of_point(point))
      by_candidate_[ends[match.place]++] = {point, match.similarity};
  }
}

}  // namespace dynsub::engine
