#include "engine/algorithms/exemplars/catalogue.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include "engine/algorithms/exemplars/floors.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {

Catalogue::Catalogue(Context& context, Monitor monitor)
    : Catalogue(context, std::move(monitor), std::vector<float>(context.ground.size()), {}) {
  Floors floors(points);
  for (const auto& entry : context.ground.given()) floors.add_given(entry.second);
  floors.renew(
      all, [](Slot slot) -> std::uint64_t { return index(slot); }, workers);
  for (const Slot slot : all) floors_[index(slot)] = floors.of(slot);
}

Catalogue::Catalogue(Context& context, Monitor monitor, std::vector<float> floors,
                     std::span<const Slot> taken)
    : context(context),
      points(context.problem.objective.similarity),
      workers(context.resources.threads, std::move(monitor)),
      all(context.ground.slots()),
      floors_(std::move(floors)),
      is_given_(all.size()) {
  const Collection& collection = context.ground.collection();
  points.resize(size(), collection.log.dimensions, collection.number_type());
  const auto sketch = [&](Piece piece) {
    for (std::size_t i = piece.begin; i < piece.end; ++i)
      points.set(Slot(i), collection.numbers(context.ground.handle(Slot(i))));
  };
  workers.run(size(), 2048, sketch, "measuring");
  for (const auto& entry : context.ground.given()) is_given_[index(entry.second)] = true;
  for (const Slot slot : taken) is_given_[index(slot)] = true;
  std::ranges::copy_if(all, std::back_inserter(candidates),
                       [&](Slot slot) { return !is_given(slot); });
}

double Catalogue::sum_of_floors() const {
  double sum = 0;
  for (const Slot slot : all) sum += floor(slot);
  return sum;
}

// Evenly spaced points stand in for the exemplars. Estimates must be far closer than the nearest
// few of those are to each other, and ceilings must rule out nearly all but those few.
Catalogue::SketchQuality Catalogue::sketch_quality(std::size_t chosen) const {
  constexpr std::size_t probes = 32;
  constexpr std::size_t few = 4;
  const std::size_t count = std::min(size(), std::max<std::size_t>(chosen, 64));
  if (count <= few) return {};
  std::vector<Slot> others(count);
  for (std::size_t i = 0; i < count; ++i) others[i] = Slot(i * size() / count);
  std::size_t blurred = 0;
  std::size_t doubts = 0;
  float allowance = 0.1F;
  Aligned<float> estimates;
  Aligned<float> ceilings;
  std::vector<float> truths(count);
  for (std::size_t probe = 0; probe < probes; ++probe) {
    const auto slot = Slot((2 * probe + 1) * size() / (2 * probes));
    points.read(slot, others, Reading::estimate, estimates);
    points.read(slot, others, Reading::ceiling, ceilings);
    points.measure(slot, others, truths.data());
    std::vector<float> sorted = truths;
    std::ranges::sort(sorted, std::greater());
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    if (sorted.size() <= few) continue;
    double errors = 0;
    std::size_t nearer = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const float error = truths[i] - std::max(0.0F, estimates[i]);
      if (truths[i] > sorted[few]) {
        errors += std::abs(error);
        ++nearer;
      }
      if (truths[i] < sorted[few] && ceilings[i] > sorted[few]) ++doubts;
      if (error > 1e-6F * truths[i])
        allowance = std::max(allowance, error / (ceilings[i] - estimates[i]));
    }
    // The nearest of all may be the probe itself.
    if (5 * errors / static_cast<double>(nearer) > sorted[1] - sorted[few]) ++blurred;
  }
  const bool are_close = 3 * blurred <= probes;
  return {are_close ? Precision::bytes : Precision::floats,
          are_close && doubts <= 4 * few * probes ? Precision::bytes : Precision::floats,
          {std::min(1.0F, allowance)}};
}

std::vector<Slot> Catalogue::first_allowed(std::span<const Slot> slots, std::size_t most) {
  IndependentSet set(context);
  for (const Slot slot : slots) {
    if (set.size() == most || set.is_at_size_limit()) break;
    if (!is_given(slot) && set.allows(slot)) set.push(slot);
  }
  return {set.members().begin(), set.members().end()};
}

std::span<const Slot> best_of(std::vector<Slot>& slots, const std::vector<double>& weights,
                              std::size_t count) {
  const auto is_better = [&](Slot one, Slot other) {
    return weights[index(one)] != weights[index(other)]
               ? weights[index(one)] > weights[index(other)]
               : one < other;
  };
  const auto end = slots.begin() + static_cast<std::ptrdiff_t>(std::min(count, slots.size()));
  std::nth_element(slots.begin(), end, slots.end(), is_better);
  std::sort(slots.begin(), end, is_better);
  return {slots.begin(), end};
}

double bytes_to_hold(Shape shape) {
  constexpr std::size_t records = 224;
  const std::size_t sketch = Points::are_sketches(shape.type, shape.dimensions) ? 0 : 1;
  return static_cast<double>(shape.count) *
         static_cast<double>(records + shape.dimensions * (size_of(shape.type) + sketch));
}

}  // namespace dynsub::engine
