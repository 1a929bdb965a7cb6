#include "engine/constraints/budget.h"

#include <fmt/format.h>

#include <cmath>

#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

// Only the whole sequence may be asked about.
class BudgetPrefixes final : public PrefixOracle {
 public:
  BudgetPrefixes(const Constraint& constraint, const View& ground)
      : ground_(ground), tracker_(constraint.budget.value()) {}

  bool allows(Slot slot, std::size_t /*length*/) override {
    return tracker_.fits(ground_.size_of(slot));
  }
  void push(Slot slot) override { tracker_.add(sizes_.emplace_back(ground_.size_of(slot))); }
  void truncate(std::size_t length) override {
    for (; sizes_.size() > length; sizes_.pop_back()) tracker_.remove(sizes_.back());
  }

 private:
  const View& ground_;
  BudgetTracker tracker_;
  std::vector<double> sizes_;
};

class BudgetExchanges final : public ExchangeOracle {
 public:
  BudgetExchanges(const Constraint& constraint, const View& ground)
      : ground_(ground), budget_(constraint.budget.value()), tracker_(budget_) {}

  void add(const Ranked& member) override { tracker_.add(ground_.size_of(member.slot)); }
  void remove(const Ranked& member) override { tracker_.remove(ground_.size_of(member.slot)); }
  void rerank(const Ranked& /*before*/, const Ranked& /*now*/) override {}

  std::optional<Slot> room_for(Slot slot) override {
    return ground_.size_of(slot) > budget_ ? std::nullopt : std::optional(no_slot);
  }
  bool allows(Slot slot) override { return tracker_.fits(ground_.size_of(slot)); }
  bool allows_instead(Slot slot, std::span<const Ranked> leavers) override {
    return leavers.size() == 1
               ? tracker_.fits(ground_.size_of(slot), ground_.size_of(leavers.front().slot))
               : ExchangeOracle::allows_instead(slot, leavers);
  }

 private:
  const View& ground_;
  double budget_;
  BudgetTracker tracker_;
};

}  // namespace

bool BudgetTracker::fits(double size, double freed) const {
  const double roughly = spent_ + size - freed;
  if (std::abs(roughly - budget_) > 1e-12 * (spent_ + size)) return roughly < budget_;
  ExactSum exactly = sizes_;
  exactly.add(size);
  exactly.subtract(freed);
  return exactly.value() <= budget_;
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

ConstraintEntry budget_entry() {
  const auto check_element = [](const Element& element) {
    if (!element.size)
      refuse(Reason::no_size, "{} has no size, which the budget needs", quote(element.id));
  };
  const auto obstacle = [](const Constraint& constraint, const View& ground,
                           std::span<const Slot> members, Slot slot) {
    if (ground.size_of(slot) > constraint.budget) {
      return fmt::format("its size of {:g}, which is above the whole budget of {:g}",
                         ground.size_of(slot), constraint.budget.value_or(0));
    }
    BudgetTracker sizes(constraint.budget.value_or(0));
    for (const Slot member : members) sizes.add(ground.size_of(member));
    return fmt::format("the budget of {:g}, with {:g} spent and its own size {:g}",
                       constraint.budget.value_or(0), sizes.spent(), ground.size_of(slot));
  };
  return {.noun = "a budget",
          .is_asked_for = [](const Constraint& given) { return given.budget.has_value(); },
          .settings = {field_setting({.name = "budget", .least = 0, .most = limits::budget},
                                     &Constraint::budget)},
          .make = make_oracle<BudgetPrefixes>,
          .make_exchanges = make_oracle<BudgetExchanges, ExchangeOracle>,
          .check_element = check_element,
          .reads = parts<&Element::size>,
          .is_matroid = false,
          .is_simple = true,
          .obstacle = obstacle};
}

}  // namespace dynsub::engine
