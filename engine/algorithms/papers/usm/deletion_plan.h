#pragma once

#include <cstddef>

#include "engine/algorithms/papers/usm/split.h"

namespace dynsub::engine {

/// The heart of Algorithm 3: keeps a split whose open part M₁ is the √n elements due next, so that
/// deletions in the announced order never touch the stable part M₂.
///
/// A deletion that does touch it is a *stray*. It can come from a tie in `expires` among more than
/// √n elements, or through `auto`, which takes deletions that nobody announced. Only the random
/// half's ratio of ¼ survives a stray, until the next refill, at most √n strays later.
class DeletionPlan {
 public:
  DeletionPlan(const View& ground, Split& split) : ground_(ground), split_(split) {}

  void erase(Slot slot);

  /// Refills M₁ with `size` elements if that is due. All the live elements belong to the split, but
  /// for those `outside`.
  void refill_if_due(std::size_t size, std::span<const Slot> outside = {});

  /// Says that the caller has rebuilt the split.
  void reset() { strays_ = 0; }
  [[nodiscard]] bool is_intact() const { return strays_ == 0; }

  template <class Fields>
  void fields(Fields& each) {
    each(strays_);
  }

 private:
  const View& ground_;
  Split& split_;
  std::size_t strays_ = 0;
};

}  // namespace dynsub::engine
