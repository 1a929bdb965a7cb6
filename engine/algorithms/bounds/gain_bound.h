#pragma once

#include <span>

#include "engine/algorithms/bounds/element_prices.h"
#include "engine/algorithms/parts/subset.h"

namespace dynsub::engine {

/// The live upper bound that submodularity gives. For any base set R (only the empty one if f is
/// not monotone) and an optimal set O,
///
///     f(O) ≤ f(R) + Σ over e in O of f(e | R).
///
/// So an element's worth is its gain over R. docs/bounds.md has the details.
///
/// Given elements G are in R too, and f(G) is taken off. One that comes can only lower the optimum,
/// and one that goes raises it by no more than f(G) falls. If f is not monotone, G is left out: the
/// values of single elements bound their gains whatever is given.
class GainBound {
 public:
  explicit GainBound(Context& context) : context_(context), base_(context), elements_(context) {}

  void reset(const Proof& proof);
  /// Returns whether the newcomer has an excess.
  bool insert(Slot slot);
  /// `replacements` have taken the element's place in the selection.
  void erase(Slot slot, std::span<const Slot> replacements);
  /// These two are for an amendment in place. See `Algorithm`.
  void amend_item(Slot slot, const ItemChange& change);
  void end_amendment(const Amendment& amendment);
  void add_given(Slot slot);
  void remove_given(Slot slot);

  [[nodiscard]] double bound() const { return elements_.bound(); }
  [[nodiscard]] std::size_t excesses() const { return elements_.excesses(); }

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  Context& context_;
  Subset base_;
  ElementPrices elements_;
  double rise_ = 0;  // The most that the amendment under way has added to its element's worth.
};

}  // namespace dynsub::engine
