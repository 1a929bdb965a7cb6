#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include "engine/algorithms/context.h"
#include "engine/base/ranked_set.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {

/// A set that the constraint allows, whose members have ranks, and which any of them can leave.
/// Under the built-in constraints, a call is at most one query and takes O(log k) time. The user's
/// own matroid can only grow and cut a sequence, so there a change takes time linear in k.
class ExchangeSet {
 public:
  explicit ExchangeSet(Context& context);

  /// The constraint must allow it.
  void add(const Ranked& member);
  /// Returns whether it was a member.
  bool remove(Slot slot);
  void assign(std::span<const Ranked> members);

  // These two are for an element outside the set.

  [[nodiscard]] bool allows(Slot slot) const;
  /// The last-ranked member whose leaving would make room for the element, or `no_slot` if none has
  /// to leave. Empty for an element that is dependent by itself.
  [[nodiscard]] std::optional<Slot> room_for(Slot slot) const;

  [[nodiscard]] const RankedSet& members() const { return members_; }
  [[nodiscard]] bool is_at_size_limit() const { return members_.size() == limit_; }

 private:
  Context& context_;
  std::size_t limit_;
  RankedSet members_;
  std::unique_ptr<ExchangeOracle> oracle_;  // Null when there is only a size limit.
  std::uint64_t queries_per_test_ = 1;      // None for an oracle that counts its own.
};

}  // namespace dynsub::engine
