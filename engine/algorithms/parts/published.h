#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "engine/algorithms/moved.h"

namespace dynsub::engine {

/// The selection as it was last published, kept to count what enters and leaves.
class Published {
 public:
  /// Call on every deletion that is not part of an amendment, before the slot can be reused.
  void erase(Slot slot) { deleted_ += std::erase(slots_, slot); }

  Moved replace(std::span<const Slot> slots) {
    if (std::ranges::equal(slots, slots_)) return {std::exchange(deleted_, 0)};
    std::vector<Slot> sorted(slots.begin(), slots.end());
    std::ranges::sort(sorted);
    std::ranges::sort(slots_);
    std::vector<Slot> differing;
    std::ranges::set_symmetric_difference(sorted, slots_, std::back_inserter(differing));
    slots_.assign(slots.begin(), slots.end());
    return {differing.size() + std::exchange(deleted_, 0), {}, Moved::Others::unknown};
  }

  [[nodiscard]] const std::vector<Slot>& slots() const { return slots_; }

 private:
  std::vector<Slot> slots_;
  std::size_t deleted_ = 0;
};

}  // namespace dynsub::engine
