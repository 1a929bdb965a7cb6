#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/base/slot_set.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// A set of chosen elements that any member can leave. Each gain or loss is one query. Its memory
/// follows the ground set's, so an algorithm may keep a few of these, but not one for each guess.
class Subset {
 public:
  explicit Subset(Context& context) : context_(&context), oracle_(context.oracles->set()) {}

  /// f(S + slot) − f(S), for an element outside the set.
  [[nodiscard]] double gain(Slot slot) const {
    context_->count_queries();
    return oracle_->gain(slot) + context_->score(slot);
  }

  /// f(S) − f(S − slot), for a member.
  [[nodiscard]] double loss(Slot slot) const {
    context_->count_queries();
    return oracle_->loss(slot) + context_->score(slot);
  }

  /// f(slot | S − member), for an element outside the set.
  [[nodiscard]] double gain_without(Slot slot, Slot member) const {
    context_->count_queries();
    return oracle_->gain_without(slot, member) + context_->score(slot);
  }

  /// These do nothing if the element is already where they would put it.
  void add(Slot slot);
  void remove(Slot slot);
  void set(Slot slot, bool member) { member ? add(slot) : remove(slot); }

  /// See `SetOracle`. It must hear of every change to the item of a member, or of a given element
  /// that it has been told of. For the second kind, it returns the rise in their own value.
  double amend(Slot slot, const ItemChange& change) {
    return oracle_->amend(slot, change, contains(slot));
  }
  double amend_given(Slot slot, const ItemChange& change);
  /// After any element's score has changed.
  void rescore(Slot slot, double old_score);

  /// Gains and the value are what is added to the given elements that it has been told of.
  void add_given(Slot slot);
  void add_all_given();
  /// Returns what those lose, by themselves.
  double remove_given(Slot slot);
  [[nodiscard]] bool has_given() const { return given_count_ > 0; }
  [[nodiscard]] double value_of_given() const { return has_given() ? given_->value() : 0; }

  /// Makes the set equal to `slots`, leaving alone the members that stay.
  void assign(std::span<const Slot> slots);

  [[nodiscard]] bool contains(Slot slot) const { return members_.contains(slot); }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  /// Oldest first.
  [[nodiscard]] std::vector<Slot> members() const;
  [[nodiscard]] double value() const {
    return oracle_->value() - value_of_given() + scores_.value();
  }

  void check_invariants() const;

  template <class Fields>
  void fields(Fields& each) {
    std::vector<Slot> slots = members();
    each(slots);
    assign(slots);
  }

 private:
  Context* context_;
  std::unique_ptr<SetOracle> oracle_;
  std::unique_ptr<SetOracle> given_;  // Those alone. It is made on first need.
  std::size_t given_count_ = 0;
  SlotSet members_;
  ExactSum scores_;
};

}  // namespace dynsub::engine
