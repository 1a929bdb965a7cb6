#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

#include "dynsub/problem.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// The sizes of a set, against the budget. They are added exactly and rounded once, so whether a
/// set fits does not depend on its order.
class BudgetTracker {
 public:
  explicit BudgetTracker(double budget) : budget_(budget) {}

  void add(double size) {
    sizes_.add(size);
    spent_ = sizes_.value();
  }
  void remove(double size) { add(-size); }

  /// Whether one more fits, if a member of the size `freed` leaves.
  [[nodiscard]] bool fits(double size, double freed = 0) const;
  [[nodiscard]] double spent() const { return spent_; }

 private:
  double budget_;
  ExactSum sizes_;
  double spent_ = 0;
};

/// Merges the budget and the size limit into one knapsack: each element has a *cost*, and those
/// of an allowed set add up to at most `total`.
struct Knapsack {
  double per_size = 0;
  double per_element = 0;
  double total = 0;
  double budget = 0;

  [[nodiscard]] double cost(double size) const { return per_size * size + per_element; }

  /// An element's *rate* is its gain for each unit of cost, or 0 if it cannot fit even alone.
  [[nodiscard]] double rate(double gain, double size) const {
    constexpr double highest = std::numeric_limits<double>::max();
    if (size > budget) return 0;
    if (cost(size) > 0) return std::clamp(gain / cost(size), -highest, highest);
    return gain > 0 ? highest : gain;
  }
};

/// Those that are worth trying: the size alone, and with a size limit also the count alone, and
/// last both in equal parts. There are none without a budget.
[[nodiscard]] std::vector<Knapsack> knapsacks_of(const Constraint& constraint);

/// The last of those, for where only one can be used.
[[nodiscard]] std::optional<Knapsack> usual_knapsack(const Constraint& constraint);

}  // namespace dynsub::engine
