#pragma once

#include <memory>
#include <optional>
#include <span>

#include "engine/algorithms/context.h"
#include "engine/base/ranked_set.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {

/// A set that the constraint allows, whose members have ranks, and which any of them can leave.
/// The last-ranked is the *weakest*. Under the built-in constraints, a test is at most one query
/// and takes O(log k) time. The user's own matroid can only grow and cut a sequence, so there a
/// change takes time linear in k.
class ExchangeSet {
 public:
  /// A swap search tests so often that only a matroid's independence tests count as its queries,
  /// and not those of counts and sums. It has those asked of a sequence, as for the user's own.
  enum class Use { repair, swap_search };

  /// `constraint`, if given, stands in for the problem's and must outlive the set.
  explicit ExchangeSet(Context& context, Use use = Use::repair,
                       const Constraint* constraint = nullptr);
  ExchangeSet(const ExchangeSet&) = delete;
  ExchangeSet& operator=(const ExchangeSet&) = delete;

  void add(const Ranked& member);
  /// Returns whether it was a member.
  bool remove(Slot slot);
  void rerank(Slot member, double gain);
  void assign(std::span<const Ranked> members);
  /// Takes up the problem's minimums after they have changed.
  void follow_minimums();

  // These are for an element outside the set.

  [[nodiscard]] bool allows(Slot slot) const;
  /// The part of that test which is no query: the size limit and a budget.
  [[nodiscard]] bool has_room_for(Slot slot) const;
  [[nodiscard]] bool allows_instead(Slot slot, std::span<const Ranked> leavers) const;
  /// The weakest member whose leaving would help the element in, or `no_slot` if none has to leave.
  /// Under a matroid, that one is enough. Empty for an element that is not allowed even alone.
  [[nodiscard]] std::optional<Slot> room_for(Slot slot) const;
  /// The weakest member that it could replace, whether or not one has to leave. There must be some.
  [[nodiscard]] std::optional<Slot> weakest_replaceable_by(Slot slot) const;

  /// The weakest member that no minimum needs, or null.
  [[nodiscard]] const Ranked* weakest_spare() const;
  [[nodiscard]] const RankedSet& members() const { return members_; }
  [[nodiscard]] bool is_at_size_limit() const { return members_.size() == limit_; }
  [[nodiscard]] bool is_matroid() const { return is_matroid_; }

 private:
  Context& context_;
  std::size_t limit_;
  RankedSet members_;
  std::unique_ptr<ExchangeOracle> oracle_;  // Null when there is only a size limit.
  bool is_matroid_ = true;
  bool is_simple_ = false;
  std::size_t queries_per_test_ = 0;  // None for an oracle that counts its own.
};

}  // namespace dynsub::engine
