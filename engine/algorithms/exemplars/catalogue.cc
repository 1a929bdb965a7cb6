#include "engine/algorithms/exemplars/catalogue.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include "engine/algorithms/exemplars/assignment.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {

Catalogue::Catalogue(Context& context, Monitor monitor)
    : Catalogue(context, std::move(monitor), {}, {}) {
  if (context.ground.given().empty()) return;
  std::vector<Slot> given;
  for (const auto& entry : context.ground.given()) given.push_back(entry.second);
  const std::vector<BestTwo> found = find_best_two(
      points, Panel(points, Precision::bytes, given), all,
      [](Slot slot) -> std::uint64_t { return index(slot); }, workers);
  std::ranges::transform(found, floors_.begin(), &BestTwo::best);
}

Catalogue::Catalogue(Context& context, Monitor monitor, std::vector<float> floors,
                     std::span<const Slot> taken)
    : context(context),
      points(similarity_of(context.problem.objective), context.ground.collection()),
      workers(context.resources.threads, std::move(monitor)),
      all(context.ground.slots()),
      floors_(std::move(floors)),
      is_given_(all.size()) {
  const auto sketch = [&](Piece piece) {
    for (std::size_t i = piece.begin; i < piece.end; ++i)
      points.set(Slot(i), context.ground.handle(Slot(i)));
  };
  points.resize(size(), context.sparse_rows);
  workers.run(size(), 2048, sketch, "measuring");
  if (std::ranges::any_of(all, [&](Slot slot) { return context.weight(slot) != 1; })) {
    for (const Slot slot : all) weights_.push_back(context.weight(slot));
  }
  floors_.resize(size(), points.bottom());
  if (points.kernel().is_distance() && size() > 0 && floors_.front() == points.bottom())
    put_floors_under_all();
  for (const auto& entry : context.ground.given()) is_given_[index(entry.second)] = true;
  for (const Slot slot : taken) is_given_[index(slot)] = true;
  std::ranges::copy_if(all, std::back_inserter(candidates),
                       [&](Slot slot) { return !is_given(slot); });
}

// By the triangle inequality through the first point. A matrix need not obey that.
void Catalogue::put_floors_under_all() {
  const auto least_from = [&](Slot slot) {
    points.measure(slot, all, floors_.data());
    return std::ranges::min(floors_);
  };
  float least = 0;
  for (std::size_t i = 1; !points.has_coordinates() && i < size(); ++i)
    least = std::min(least, least_from(Slot(i)));
  least = std::min(least, least_from(all.front()));
  // The first pick must gain something, whatever it costs.
  double dearest = 0;
  double total_weight = 0;
  for (const Slot slot : all) {
    dearest = std::max(dearest, -score(slot));
    total_weight += weight(slot);
  }
  const double below = (least < 0 ? least : -1) - (total_weight > 0 ? dearest / total_weight : 0);
  for (float& floor : floors_)
    floor = static_cast<float>(std::max(1.01 * (floor + below), 0.5 * points.bottom()));
}

double Catalogue::sum_of_floors() const {
  double sum = 0;
  for (const Slot slot : all) sum += weight(slot) * floor(slot);
  return sum;
}

// Evenly spaced points stand in for the exemplars. Estimates must be far closer than the nearest
// few of those are to each other, and ceilings must rule out nearly all but those few.
Catalogue::SketchQuality Catalogue::sketch_quality(std::size_t chosen) const {
  constexpr std::size_t probes = 32;
  constexpr std::size_t few = 4;
  const std::size_t count = std::min(size(), std::max<std::size_t>(chosen, 64));
  // Medoids of a small table are expected to match an exact search to the last digits.
  const bool is_small_table =
      points.kernel().is_distance() && size() * points.dimensions() <= 100'000;
  if (!points.has_sketches() || is_small_table) return {Precision::floats, Precision::floats};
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
      const float error = truths[i] - std::max(points.bottom(), estimates[i]);
      if (truths[i] > sorted[few]) {
        errors += std::abs(error);
        ++nearer;
      }
      if (truths[i] < sorted[few] && ceilings[i] > sorted[few]) ++doubts;
      if (error > 1e-6F * std::abs(truths[i]))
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
