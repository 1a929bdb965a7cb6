#include "engine/constraints/budget.h"

#include <cmath>

namespace dynsub::engine {

bool BudgetTracker::fits(double size, double freed) const {
  if (!budget_) return true;
  const double roughly = spent_ + size - freed;
  if (std::abs(roughly - *budget_) > 1e-12 * (spent_ + size)) return roughly < *budget_;
  ExactSum exactly = sizes_;
  exactly.add(size);
  exactly.subtract(freed);
  return exactly.value() <= *budget_;
}

std::vector<Knapsack> knapsacks_of(const Constraint& constraint) {
  if (!constraint.budget) return {};
  const double budget = *constraint.budget;
  const Knapsack by_size{.per_size = 1, .total = budget, .budget = budget};
  if (!constraint.k) return {by_size};
  const auto k = static_cast<double>(*constraint.k);
  return {by_size,
          {.per_element = 1, .total = k, .budget = budget},
          {.per_size = 1, .per_element = budget / k, .total = 2 * budget, .budget = budget}};
}

std::optional<Knapsack> usual_knapsack(const Constraint& constraint) {
  if (!constraint.budget) return std::nullopt;
  return knapsacks_of(constraint).back();
}

}  // namespace dynsub::engine
