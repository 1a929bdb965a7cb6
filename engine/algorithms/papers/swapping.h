#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/independent_set.h"
#include "engine/algorithms/parts/instance.h"
#include "engine/algorithms/parts/levels.h"

namespace dynsub::engine {

/// Swapping in levels: Dütting et al., "Fully Dynamic Submodular Maximization over Matroids"
/// (ICML 2023), Algorithms 2 to 5, and Algorithm 8 when the threshold is above zero.
///
/// Ratio ¼ after every update; Õ(k²) expected amortized queries an update, where k is the rank.
///
/// `history_` is S′, every element that was ever chosen, and an element's weight is its gain when
/// it joined S′. `solution_` is S, heaviest first. A candidate is taken if it fits, or if it weighs
/// more than twice the lightest member on its circuit. Invariant: no element would be taken, so S
/// is what the streaming algorithm Swapping gives on some order of the elements.
///
/// Departures: level 0 starts from all elements. Deleting any member of S′ rebuilds, so no deleted
/// payload is needed again. An element of weight zero, or dependent by itself, is never taken.
/// Filtering costs one independence test, and only the chosen element's swap is searched for.
class Swapping final : public Instance {
 public:
  /// Weights below `threshold`, which is above zero, count for nothing.
  Swapping(Context& context, double threshold);

  void insert(Slot slot) override;
  void erase(Slot slot) override;

  [[nodiscard]] std::span<const Slot> chosen() const override { return solution_.members(); }
  [[nodiscard]] double value() const override { return valued_.value(); }
  [[nodiscard]] std::size_t size() const override { return levels_.size(); }

  void transfer(const Archive& archive) override;
  void describe(Structure& structure) const override;
  void check_invariants() const override;

 private:
  // What happened when an element joined S′.
  struct Step {
    double weight = 0;
    Slot displaced = no_slot;

    template <class Fields>
    void fields(Fields& each) {
      each(weight, displaced);
    }
  };

  void rebuild_from(std::size_t first);
  void filter(std::vector<Slot>& pool, std::size_t level);
  [[nodiscard]] bool would_take(Slot slot) const;
  void take(Slot slot);
  void derive_solution();

  double threshold_;
  Chain history_;
  std::vector<Step> steps_;
  IndependentSet solution_;
  std::vector<double> weights_;  // Of the solution's members.
  Chain valued_;                 // The solution again, for its value.
  Levels levels_;
  Random random_;
};

}  // namespace dynsub::engine
