#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/algorithms/exemplars/panel.h"
#include "engine/base/workers.h"

namespace dynsub::engine {

/// Of some vectors.
struct Shape {
  std::size_t count = 0;
  std::size_t dimensions = 0;
  NumberType type = NumberType::float32;
};

/// The elements of a view with their sketches, for solving once. The view must not change
/// meanwhile, and must have lost no element, so that its slots are in the order of insertion.
class Catalogue {
 public:
  Catalogue(Context& context, Monitor monitor);
  /// With floors that are known, and with the `taken` counted among the given elements.
  Catalogue(Context& context, Monitor monitor, std::vector<float> floors,
            std::span<const Slot> taken);

  [[nodiscard]] std::size_t size() const { return all.size(); }
  [[nodiscard]] double score(Slot slot) const { return context.score(slot); }
  [[nodiscard]] double weight(Slot slot) const {
    return weights_.empty() ? 1 : weights_[index(slot)];
  }
  [[nodiscard]] bool has_weights() const { return !weights_.empty(); }
  /// Gains are measured from the floors. Under a metric with no given element, a point's floor is a
  /// little below its similarity to any other.
  [[nodiscard]] float floor(Slot slot) const { return floors_[index(slot)]; }
  /// With the weights.
  [[nodiscard]] double sum_of_floors() const;
  /// What the objective's value has besides the gains.
  [[nodiscard]] double offset() const {
    return points.kernel().is_distance() ? sum_of_floors() : 0;
  }
  [[nodiscard]] bool is_given(Slot slot) const { return is_given_[index(slot)]; }
  [[nodiscard]] const Constraint& constraint() const { return context.problem.constraint; }

  /// How well the sketches serve a selection of some size.
  struct SketchQuality {
    Precision for_estimates = Precision::bytes;
    Precision for_ceilings = Precision::bytes;
    /// The least reading that was no smaller than the similarity, on thousands of pairs. It proves
    /// nothing, but it is several times closer than a ceiling.
    Reading likely_ceiling = Reading::ceiling;
  };
  [[nodiscard]] SketchQuality sketch_quality(std::size_t chosen) const;

  /// The first allowed set that these give, in order, up to `most` of them.
  [[nodiscard]] std::vector<Slot> first_allowed(std::span<const Slot> slots, std::size_t most);

  Context& context;
  Points points;
  mutable Workers workers;
  std::vector<Slot> all;
  std::vector<Slot> candidates;  ///< Those that are not given.

 private:
  void put_floors_under_all();

  std::vector<double> weights_;  // Or none, if all are 1.
  std::vector<float> floors_;
  std::vector<bool> is_given_;
};

/// Moves the `count` heaviest slots to the front, in order and with ties to the earlier, and
/// returns them. The weights are by slot.
std::span<const Slot> best_of(std::vector<Slot>& slots, const std::vector<double>& weights,
                              std::size_t count);

/// About the memory that a catalogue needs, with its vectors.
[[nodiscard]] double bytes_to_hold(Shape shape);

}  // namespace dynsub::engine
