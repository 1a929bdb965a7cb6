#pragma once

#include "engine/base/fields.h"
#include "engine/base/types.h"

namespace dynsub::engine {

/// An edit of one element, as one problem sees it.
struct Amendment {
  Slot slot = no_slot;
  Parts parts = 0;  ///< Those that change and that the problem reads, and `expires`.
  /// Whether sets and constraints can follow it without losing the element. That holds for a score,
  /// and for the items of an itemwise objective, which are then told one by one.
  bool is_in_place = false;
  double old_score = 0;

  [[nodiscard]] bool has(Parts some) const { return (parts & some) != 0; }
};

}  // namespace dynsub::engine
