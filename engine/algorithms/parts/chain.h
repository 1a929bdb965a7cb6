#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// A sequence of chosen elements that grows, is cut back, and gives gains against any prefix.
/// Each gain is one query, and so is each push, which measures the gain again.
class Chain {
 public:
  explicit Chain(Context& context) : context_(&context), oracle_(context.oracles->chain()) {}

  /// f(slot | the first `length` members), which must not include it.
  [[nodiscard]] double gain(Slot slot, std::size_t length) const {
    context_->count_queries();
    return oracle_->gain(slot, given_ + length) + context_->score(slot);
  }
  [[nodiscard]] double gain(Slot slot) const { return gain(slot, size()); }

  /// See `Oracles`.
  [[nodiscard]] std::size_t items_read(Slot slot) const {
    return context_->oracles->items_read(slot);
  }
  /// The gains of many, which some objectives answer faster.
  void gains(std::span<const Slot> slots, std::span<double> out) const;
  /// See `ChainOracle`. Each ceiling is one query.
  [[nodiscard]] bool has_ceilings() const { return oracle_->has_ceilings(); }
  void ceilings(std::span<const Slot> slots, std::span<double> out) const;

  /// Puts the given elements before all members, so that gains and values are what is added to
  /// those. Both calls empty the chain.
  void take_given();
  void clear();
  /// Its length with them.
  [[nodiscard]] std::size_t depth() const { return given_ + size(); }

  /// Appends an element, and returns its gain.
  double push(Slot slot);
  /// The same with no query, for a gain that has just been measured.
  void push(Slot slot, double gain);
  void truncate(std::size_t length);
  /// Takes out one member, and pushes those after it again.
  void remove(std::size_t position);
  /// Makes the chain equal to `slots`, keeping the prefix that they share.
  void assign(std::span<const Slot> slots);

  [[nodiscard]] std::optional<std::size_t> position(Slot slot) const;
  [[nodiscard]] std::span<const Slot> members() const { return members_; }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  /// Of each prefix.
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] double value(std::size_t length) const { return values_[length]; }
  [[nodiscard]] double value() const { return values_.back(); }

  [[nodiscard]] bool gains_never_rise() const { return context_->gains_never_rise(); }
  void check_invariants() const;

  template <class Fields>
  void fields(Fields& each) {
    std::vector<Slot> members = members_;
    each(members);
    assign(members);
  }

 private:
  void add_scores(std::span<const Slot> slots, std::span<double> answers) const;

  Context* context_;
  std::unique_ptr<ChainOracle> oracle_;
  std::size_t given_ = 0;
  std::vector<Slot> members_;
  std::vector<double> values_{0};
};

/// Gives every candidate its singleton value at once, and reports that as a stage.
void measure_singletons(Context& context);

}  // namespace dynsub::engine
