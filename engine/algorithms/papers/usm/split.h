#pragma once

#include <span>
#include <vector>

#include "dynsub/solution.h"
#include "engine/algorithms/papers/usm/answers.h"
#include "engine/algorithms/parts/double_greedy.h"
#include "engine/ground/archive.h"

// The idea of "Unconstrained Submodular Maximization in Dynamic Setting": the elements are split
// into a large *stable* part and an *open* part of about √n, which takes the updates.

namespace dynsub::engine {

/// A random half of the stable part, extended by double greedy over the open part.
class ExtendedHalf {
 public:
  ExtendedHalf(Context& context, Answers& answers, Answer answer);

  void add_open(Slot slot);
  /// Returns whether the element was open.
  bool erase(Slot slot);

  /// Empties both parts.
  void clear();
  /// After `clear`: double greedy on `slots` alone.
  [[nodiscard]] std::vector<Slot> solve(std::span<const Slot> slots);
  /// After `clear`: draws the half.
  void draw_from(std::span<const Slot> stable);

  /// Runs Extend if anything has changed, and returns the answer's value.
  double extend();

  [[nodiscard]] const std::vector<Slot>& open() const { return open_; }

  void transfer(const Archive& archive);
  void describe(Structure& structure) const;
  void check_invariants() const;

 private:
  void set_in_half(Slot slot, bool member);
  void forget_extension();

  Answers& answers_;
  Answer answer_;
  DoubleGreedy double_greedy_;  // Its base is the half.
  std::vector<Slot> open_;
  DoubleGreedy::Extension extension_;
  bool is_stale_ = false;
  Random random_;
};

/// Both answers for one split: double greedy on the stable part, and the extended half. The better
/// one has 0.3 of the optimum in expectation, as long as only open elements have been deleted.
class Split {
 public:
  Split(Context& context, Answers& answers);

  void rebuild(std::span<const Slot> stable, std::span<const Slot> open);
  void add_open(Slot slot) { half_.add_open(slot); }
  /// Returns whether the element was open.
  bool erase(Slot slot);

  [[nodiscard]] double offline_value() const { return offline_.value(); }
  double extend() { return half_.extend(); }
  [[nodiscard]] const std::vector<Slot>& open() const { return half_.open(); }

  void transfer(const Archive& archive);
  void describe(Structure& structure) const;
  void check_invariants() const;

 private:
  Answers& answers_;
  Subset offline_;
  ExtendedHalf half_;
};

}  // namespace dynsub::engine
