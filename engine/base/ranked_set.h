#pragma once

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <optional>
#include <utility>

#include "engine/base/ranked.h"

namespace dynsub::engine {

/// Elements in order of rank, each of which can also be found by its slot.
class RankedSet {
 public:
  /// The slot must be new.
  void insert(const Ranked& entry) {
    order_.insert(entry);
    by_slot_.emplace(entry.slot, entry);
  }

  /// Returns what it took out.
  std::optional<Ranked> erase(Slot slot) {
    const auto found = by_slot_.extract(slot);
    if (!found) return std::nullopt;
    order_.erase(found.mapped());
    return found.mapped();
  }

  /// Gives a member another gain, and returns what it was.
  Ranked rerank(Slot slot, double gain) {
    Ranked& entry = by_slot_.at(slot);
    order_.erase(entry);
    order_.insert({gain, entry.precedence, slot});
    return {std::exchange(entry.gain, gain), entry.precedence, slot};
  }

  void clear() {
    order_.clear();
    by_slot_.clear();
  }

  [[nodiscard]] bool contains(Slot slot) const { return by_slot_.contains(slot); }
  [[nodiscard]] const Ranked& at(Slot slot) const { return by_slot_.at(slot); }
  [[nodiscard]] const Ranked& last() const { return *order_.rbegin(); }
  [[nodiscard]] std::size_t size() const { return order_.size(); }
  [[nodiscard]] auto begin() const { return order_.begin(); }
  [[nodiscard]] auto end() const { return order_.end(); }

 private:
  absl::btree_set<Ranked> order_;
  absl::flat_hash_map<Slot, Ranked> by_slot_;
};

}  // namespace dynsub::engine
