#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "engine/algorithms/moved.h"
#include "engine/base/slot_set.h"

namespace dynsub::engine {

/// How a set differs from the selection that was last published.
class Moves {
 public:
  /// The element has entered or left the set. A second move undoes the first.
  void note(Slot slot) {
    if (!moved_.erase(slot)) moved_.insert(slot);
  }

  /// Call on every deletion, before the slot can be reused.
  void erase(Slot slot, bool is_in_set) {
    const bool was_published = is_in_set != moved_.erase(slot);
    if (was_published) ++deleted_;
  }

  /// The live elements that are in just one of the two.
  [[nodiscard]] const SlotSet& moved() const { return moved_; }
  /// For a set that has gone back to what was published.
  void forget_moved() { moved_.clear(); }

  /// The published members that have been deleted since the last call.
  Moved take_deleted() { return {std::exchange(deleted_, 0)}; }

  /// Takes the set as published.
  Moved take_all() {
    if (moved_.size() == 0) return take_deleted();
    taken_.assign(moved_.slots().begin(), moved_.slots().end());
    moved_.clear();
    return {taken_.size() + std::exchange(deleted_, 0), taken_};
  }

 private:
  SlotSet moved_;
  std::vector<Slot> taken_;
  std::size_t deleted_ = 0;
};

}  // namespace dynsub::engine
