#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/types.h"

namespace dynsub::engine {

/// A set of slots with constant-time operations and four bytes for each slot of the ground set.
class SlotSet {
 public:
  [[nodiscard]] bool contains(Slot slot) const {
    return index(slot) < places_.size() && places_[index(slot)] != 0;
  }

  /// Both return whether the set changed.
  bool insert(Slot slot) {
    if (contains(slot)) return false;
    if (places_.size() <= index(slot)) places_.resize(index(slot) + 1);
    slots_.push_back(slot);
    places_[index(slot)] = static_cast<std::uint32_t>(slots_.size());
    return true;
  }

  bool erase(Slot slot) {
    if (!contains(slot)) return false;
    const std::uint32_t place = places_[index(slot)];
    slots_[place - 1] = slots_.back();
    places_[index(slots_.back())] = place;
    places_[index(slot)] = 0;
    slots_.pop_back();
    return true;
  }

  void clear() {
    for (const Slot slot : slots_) places_[index(slot)] = 0;
    slots_.clear();
  }

  /// In an order that follows the calls made, and so differs after reopening.
  [[nodiscard]] std::span<const Slot> slots() const { return slots_; }
  /// Where a member is in `slots`.
  [[nodiscard]] std::size_t place_of(Slot slot) const { return places_[index(slot)] - 1; }
  [[nodiscard]] std::size_t size() const { return slots_.size(); }

 private:
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> places_;  // From 1; 0 is absent.
};

}  // namespace dynsub::engine
