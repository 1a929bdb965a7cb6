#include "engine/algorithms/exemplars/sample.h"

#include <algorithm>
#include <functional>

namespace dynsub::engine {
namespace {

// The weight at which Σ min(1, weight / step) comes to `most`, or 0 if there are no more than that.
double step_for(std::vector<double> weights, std::size_t most) {
  std::erase(weights, 0);
  if (weights.size() <= most) return 0;
  const auto heavy = weights.begin() + static_cast<std::ptrdiff_t>(most);
  std::ranges::sort(weights, std::greater());
  double light = 0;
  for (auto weight = heavy; weight != weights.end(); ++weight) light += *weight;
  std::size_t certain = most;
  do {
    light += weights[--certain];
  } while (certain > 0 && weights[certain - 1] * static_cast<double>(most - certain) <= light);
  return light / static_cast<double>(most - certain);
}

}  // namespace

// With weights it is systematic sampling (Madow 1949), in a random order.
Sample::Sample(const Catalogue& catalogue, std::span<const Slot> from, std::size_t most,
               Random& random)
    : points(from.begin(), from.end()) {
  if (!catalogue.has_weights()) {
    if (points.size() > most) {
      scale = static_cast<double>(points.size()) / static_cast<double>(most);
      random.sample(points, most);
      points.resize(most);
      points.shrink_to_fit();
      std::ranges::sort(points);
    }
    factors.assign(points.size(), 1);
    return;
  }
  std::vector<double> weights(from.size());
  std::ranges::transform(from, weights.begin(), [&](Slot slot) { return catalogue.weight(slot); });
  const double step = step_for(std::move(weights), most);
  if (step > 0) random.shuffle(points);
  double next = random.unit();
  std::erase_if(points, [&](Slot slot) {
    const double weight = catalogue.weight(slot);
    if (weight >= step) return weight == 0;
    next -= weight / step;
    if (next >= 0) return true;
    next += 1;
    return false;
  });
  std::ranges::sort(points);
  const auto stands_for = [&](Slot slot) { return std::max(step, catalogue.weight(slot)); };
  if (!points.empty()) scale = stands_for(std::ranges::max(points, {}, stands_for));
  for (const Slot slot : points) factors.push_back(static_cast<float>(stands_for(slot) / scale));
}

}  // namespace dynsub::engine
