#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "dynsub/solution.h"
#include "engine/algorithms/greedy/ranking.h"
#include "engine/algorithms/parts/exchange_set.h"
#include "engine/algorithms/parts/moves.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/algorithms/repair/reserve.h"
#include "engine/base/slot_set.h"
#include "engine/ground/archive.h"

namespace dynsub::engine {

/// The selection of `auto`, with a reserve of the next best candidates, and the local repairs that
/// keep it good between solves. Every change raises the value, unless a member was deleted or a
/// group needs its minimum. Under a budget, members and spares are ranked by their rates.
class Selection {
 public:
  explicit Selection(Context& context)
      : context_(context), set_(context), allowed_(context), reserve_(context) {}

  /// Takes another allowed set in place of this one, if its `value` is better or if `must`. Those
  /// who leave, or else those who were not taken, join the reserve.
  void consider(std::span<const Slot> slots, double value, bool must = false);
  /// The same with as few changes as it takes to come close to that value.
  void approach(std::span<const Slot> slots, double value);
  void set_reserve(std::span<const Ranked> spares);

  /// Adds an element, or lets it take the weakest member's place, or keeps it in reserve.
  void offer(Slot slot);
  /// A deleted member is replaced from the reserve, which is now and then stocked from the top of
  /// the ranking. Returns those that came in.
  std::vector<Slot> erase(Slot slot, const Ranking& ranking);
  /// An amendment in place is these two. See `Algorithm`.
  void amend_item(Slot slot, const ItemChange& change);
  void end_amendment(const Amendment& amendment);
  /// Any other is these two. A member keeps its place if it is still allowed and no spare is
  /// better.
  void withdraw(Slot slot);
  void take_back(Slot slot);

  /// Gives each group its minimum again, after deletions.
  void complete();

  void add_given(Slot slot);
  void remove_given(Slot slot);

  /// In the order in which they were chosen.
  [[nodiscard]] std::vector<Slot> members() const;
  [[nodiscard]] bool contains(Slot slot) const { return set_.contains(slot); }
  [[nodiscard]] std::size_t size() const { return set_.size(); }
  /// What the element must be worth alone, if an offer is to have a chance.
  [[nodiscard]] double bar(Slot slot) const;
  [[nodiscard]] double value() const { return value_; }
  /// The value is a difference, whose rounding errors follow this.
  [[nodiscard]] double value_of_given() const { return set_.value_of_given(); }

  /// Since the last call.
  Moved take_changes();
  [[nodiscard]] std::uint64_t precedence(Slot member) const {
    return allowed_.members().at(member).precedence;
  }

  void transfer(const Archive& archive);
  void describe(Structure& structure) const;
  void check_invariants() const;

 private:
  void restock(const Ranking& ranking);
  void challenge(Slot member);
  [[nodiscard]] bool is_promising(Slot slot, double gain) const;
  [[nodiscard]] bool pay_for(Slot slot);
  [[nodiscard]] bool is_worth_a_change(double value) const;
  [[nodiscard]] std::optional<Slot> room_for(Slot slot);
  [[nodiscard]] bool try_swap(Slot slot, Ranked weakest);
  [[nodiscard]] bool try_exchange(Slot slot, double gain);
  [[nodiscard]] bool is_worth_adding(Slot slot, double gain) const;
  [[nodiscard]] Slot replace(Slot leaver);
  void add(Slot slot, double gain, std::optional<std::uint64_t> place = std::nullopt);
  void remove(Slot slot);
  void note_move(Slot slot);
  void note_new_value();
  [[nodiscard]] std::size_t reserve_room() const { return 2 * size() + 16; }
  void keep_in_reserve(Slot slot, double gain);

  Context& context_;
  Subset set_;
  // The members again. Each has as its gain what the value would lose without it, when that was
  // last measured, and as its precedence its place in the order of choosing.
  ExchangeSet allowed_;
  bool may_be_incomplete_ = false;  // Within one update.
  SlotSet measured_;                // The members whose losses are current.
  std::uint64_t choices_ = 0;
  std::uint64_t published_choices_ = 0;
  Reserve reserve_;
  std::size_t lost_ = 0;  // The members deleted since the reserve was stocked.
  double value_ = 0;
  Moves moves_;
  std::int64_t allowance_ = 0;  // The items that amendments have paid for queries to read.
  // About the amendment under way:
  double rise_ = 0;                  // Of the element's gain or loss.
  std::optional<Ranked> withdrawn_;  // If it was a member.
  std::vector<Ranked> rivals_;       // The spares that could have its old place.
};

}  // namespace dynsub::engine
