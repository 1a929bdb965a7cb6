#include "engine/algorithms/exemplars/sample.h"

#include <algorithm>
#include <functional>

namespace dynsub::engine {
namespace {

// The step at which Σ min(1, mass / step) comes to `most`, or 0 if there are no more than that.
double step_for(std::vector<double> masses, std::size_t most) {
  std::erase(masses, 0);
  if (masses.size() <= most) return 0;
  std::ranges::sort(masses, std::greater());
  double light = 0;
  for (const double mass : std::span(masses).subspan(most)) light += mass;
  std::size_t certain = most;
  do {
    light += masses[--certain];
  } while (certain > 0 && masses[certain - 1] * static_cast<double>(most - certain) <= light);
  return light / static_cast<double>(most - certain);
}

}  // namespace

// With weights it is systematic sampling (Madow 1949), in a random order.
Sample::Sample(const Catalogue& catalogue, std::span<const Slot> from, std::size_t most,
               Random& random, std::span<const double> importance)
    : points(from.begin(), from.end()) {
  if (!catalogue.has_weights() && importance.empty()) {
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
  const auto importance_of = [&](Slot slot) {
    return importance.empty() ? 1 : importance[index(slot)];
  };
  const auto mass_of = [&](Slot slot) { return catalogue.weight(slot) * importance_of(slot); };
  std::vector<double> masses(from.size());
  std::ranges::transform(from, masses.begin(), mass_of);
  const double step = step_for(std::move(masses), most);
  if (step > 0) random.shuffle(points);
  double next = random.unit();
  std::erase_if(points, [&](Slot slot) {
    const double mass = mass_of(slot);
    if (mass >= step) return mass == 0;
    next -= mass / step;
    if (next >= 0) return true;
    next += 1;
    return false;
  });
  std::ranges::sort(points);
  const auto stands_for = [&](Slot slot) {
    return std::max(step / importance_of(slot), catalogue.weight(slot));
  };
  if (!points.empty()) scale = stands_for(std::ranges::max(points, {}, stands_for));
  for (const Slot slot : points) factors.push_back(static_cast<float>(stands_for(slot) / scale));
}

}  // namespace dynsub::engine
