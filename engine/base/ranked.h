#pragma once

#include <cstdint>
#include <type_traits>

#include "engine/base/types.h"

namespace dynsub::engine {

/// An element, and a gain or a bound on it.
struct Ranked {
  double gain = 0;
  std::uint64_t precedence = 0;  ///< Among equal gains, the smaller goes first.
  Slot slot = no_slot;

  /// In a B-tree's small node, a binary search would mispredict more often than it saves a step.
  using absl_btree_prefer_linear_node_search = std::true_type;

  /// The larger gain comes first. Written so that it needs no branch, which a heap would
  /// mispredict.
  bool operator<(const Ranked& other) const {
    return static_cast<int>(gain > other.gain) + static_cast<int>(gain >= other.gain) +
               static_cast<int>(precedence < other.precedence) >=
           2;
  }

  template <class Fields>
  void fields(Fields& each) {
    each(gain, precedence, slot);
  }
};

}  // namespace dynsub::engine
