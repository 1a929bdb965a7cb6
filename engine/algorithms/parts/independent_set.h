#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {

/// A sequence of elements that the problem's constraint allows, and tests against any prefix.
/// A test is one query, unless the size limit or the budget settles it. Under a budget, only the
/// whole set may be asked about.
class IndependentSet {
 public:
  explicit IndependentSet(Context& context);

  /// Whether the first `length` members, which must not include `slot`, may be joined by it.
  [[nodiscard]] bool allows(Slot slot, std::size_t length) const;
  [[nodiscard]] bool allows(Slot slot) const { return allows(slot, size()); }

  /// The longest prefix that `slot` may join, found in O(log k) tests. If that is not the whole
  /// set, the member after it is the last one on the circuit that `slot` closes, and can make room
  /// (Dütting et al. 2023, Lemma 5.4). Empty for an element that is dependent by itself.
  [[nodiscard]] std::optional<std::size_t> room_for(Slot slot) const;

  void push(Slot slot);
  void truncate(std::size_t length);
  /// Makes the sequence equal to `slots`, which must be independent.
  void assign(std::span<const Slot> slots);

  [[nodiscard]] std::span<const Slot> members() const { return members_; }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] bool is_at_size_limit() const { return size() == limit_; }

 private:
  Context* context_;
  std::size_t limit_;
  std::size_t queries_per_test_ = 0;
  std::unique_ptr<PrefixOracle> oracle_;  // Null when there is only a size limit.
  std::vector<Slot> members_;
};

/// Whether the constraint allows these elements together.
[[nodiscard]] bool is_independent(Context& context, std::span<const Slot> slots);

}  // namespace dynsub::engine
