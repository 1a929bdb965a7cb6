#include "engine/algorithms/exemplars/layout.h"

#include <array>
#include <cmath>

#include "engine/numeric/scans.h"

namespace dynsub::engine {

Layout::Layout(Catalogue& catalogue, std::span<const Slot> chosen, std::size_t few)
    : chosen(chosen),
      precision(catalogue.sketch_quality(chosen.size()).for_estimates),
      nearest(Panel(catalogue.points, precision, chosen), catalogue.all, few, catalogue.workers) {
  if (!catalogue.points.kernel().is_distance()) return;
  const auto distance_of = [&](Slot point) {
    return -static_cast<double>(
        std::max(nearest.of(point).front().similarity, catalogue.floor(point)));
  };
  double total = 0;
  std::vector<double> weights(chosen.size() + 1);
  for (const Slot point : catalogue.all) {
    total += catalogue.weight(point) * distance_of(point);
    weights[cluster_of(point)] += catalogue.weight(point);
  }
  for (const Slot point : catalogue.all) {
    const double cluster = weights[cluster_of(point)] * static_cast<double>(weights.size());
    sensitivities.push_back((total > 0 ? distance_of(point) / total : 0) +
                            1 / std::max(cluster, 1e-100));
  }
}

std::vector<std::vector<Slot>> Layout::by_cluster(std::span<const Slot> points) const {
  std::vector<std::vector<Slot>> clusters(chosen.size() + 1);
  for (const Slot point : points) clusters[cluster_of(point)].push_back(point);
  return clusters;
}

double Layout::locality(const Catalogue& catalogue, Random& random) const {
  // About 2 in k pairs matter, so the sample grows with k.
  const auto most = static_cast<std::size_t>(32 * std::sqrt(chosen.size() + 64));
  const std::vector<Slot> sample = Sample(catalogue, catalogue.all, most, random).points;
  double near = 0;
  double total = 0;
  std::array<std::uint32_t, Panel::widest> columns{};
  Panel(catalogue.points, precision, sample)
      .sweep(sample, Reading::estimate, [&](auto row, auto first, auto readings) {
        const std::span<const Match> matches = nearest.of(sample[row]);
        const float second = matches[1].similarity;
        const std::size_t count = positions_above(readings, second, columns.data());
        for (const std::uint32_t column : std::span(columns).first(count)) {
          if (first + column == row) continue;
          total += readings[column] - second;
          const std::uint32_t home = nearest.of(sample[first + column]).front().place;
          if (std::ranges::find(matches, home, &Match::place) != matches.end())
            near += readings[column] - second;
        }
      });
  return total > 0 ? near / total : 1;
}

}  // namespace dynsub::engine
