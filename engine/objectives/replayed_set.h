#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/ground/view.h"
#include "engine/objectives/oracle.h"

namespace dynsub::engine {

/// A set in the one order that does not depend on how it came about.
class OldestFirst {
 public:
  explicit OldestFirst(const View& ground) : ground_(&ground) {}

  /// Where the element is, or would be.
  [[nodiscard]] std::size_t position(Slot slot) const {
    const auto sequence = [&](Slot member) { return ground_->sequence(member); };
    return std::ranges::lower_bound(slots_, sequence(slot), {}, sequence) - slots_.begin();
  }

  void add(Slot slot) { slots_.insert(at(slot), slot); }
  void remove(Slot slot) { slots_.erase(at(slot)); }

  [[nodiscard]] std::span<const Slot> slots() const { return slots_; }

 private:
  auto at(Slot slot) -> std::vector<Slot>::iterator {
    return slots_.begin() + static_cast<std::ptrdiff_t>(position(slot));
  }

  const View* ground_;
  std::vector<Slot> slots_;
};

/// A set oracle for an objective that can only grow and cut a chain. The chain holds the members
/// oldest first. A change cuts it back, and the next question pushes the rest again.
template <class ChainType>
class ReplayedSet : public SetOracle {
 public:
  template <class Shared>
  explicit ReplayedSet(Shared& shared) : members_(shared.ground()), chain_(shared) {}

  [[nodiscard]] bool is_replayed() const override { return true; }
  double gain(Slot slot) override { return chain().gain(slot, size()); }
  double loss(Slot slot) override { return gain_without(slot, slot); }

  void add(Slot slot) override {
    cut_at(slot);
    members_.add(slot);
  }

  void remove(Slot slot) override {
    cut_at(slot);
    members_.remove(slot);
  }

  double value() override {
    for (std::size_t i = values_.size() - 1; i < size(); ++i) {
      values_.push_back(values_.back() + chain(i).gain(members_.slots()[i], i));
    }
    return values_.back();
  }

 protected:
  [[nodiscard]] std::size_t size() const { return members_.slots().size(); }
  [[nodiscard]] std::size_t position(Slot slot) const { return members_.position(slot); }

  ChainType& chain() { return chain(size()); }

 private:
  ChainType& chain(std::size_t least_length) {
    for (; pushed_ < least_length; ++pushed_) chain_.push(members_.slots()[pushed_]);
    return chain_;
  }

  void cut_at(Slot slot) {
    const std::size_t kept = position(slot);
    if (kept < pushed_) chain_.truncate(pushed_ = kept);
    values_.resize(std::min(values_.size(), kept + 1));
  }

  OldestFirst members_;
  ChainType chain_;
  std::size_t pushed_ = 0;
  std::vector<double> values_{0};  // Of the prefixes that have been asked for.
};

}  // namespace dynsub::engine
