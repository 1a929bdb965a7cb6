// Minimums for groups, with any quotas. The sets that can still be completed form a matroid
// (El Halabi et al. 2020): no group is over its quota, and at most k seats are *taken*, where a
// group takes its count or its minimum, whichever is more. Completing a set is left to the
// algorithm.

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <vector>

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

struct Range {
  Range(const Constraint& constraint, std::string_view group)
      : least(minimum_of(constraint, group)), most(quota_of(constraint, group)) {}

  std::size_t least;
  std::size_t most;
};

class Minimums final : public MatroidOracle {
 public:
  Minimums(const Constraint& constraint, const GroundSet& ground)
      : constraint_(constraint), ground_(ground), taken_{sum_of_minimums(constraint)} {}

  bool allows(Slot slot, std::size_t length) override {
    const Range range = range_of(slot);
    std::size_t count = 0;
    if (const auto found = positions_.find(ground_.group(slot)); found != positions_.end()) {
      count = std::ranges::lower_bound(found->second, length) - found->second.begin();
    }
    return count < range.most && (count < range.least || taken_[length] < constraint_.k);
  }

  void push(Slot slot) override {
    std::vector<std::size_t>& positions = positions_[ground_.group(slot)];
    taken_.push_back(taken_.back() + (positions.size() < range_of(slot).least ? 0 : 1));
    positions.push_back(groups_.size());
    groups_.push_back(ground_.group(slot));
  }

  void truncate(std::size_t length) override {
    for (; groups_.size() > length; groups_.pop_back(), taken_.pop_back()) {
      const auto found = positions_.find(groups_.back());
      found->second.pop_back();
      if (found->second.empty()) positions_.erase(found);
    }
  }

 private:
  [[nodiscard]] Range range_of(Slot slot) const {
    return {constraint_, ground_.names().text(ground_.group(slot))};
  }

  const Constraint& constraint_;
  const GroundSet& ground_;
  std::vector<Name> groups_;
  std::vector<std::size_t> taken_;  // By each prefix.
  absl::flat_hash_map<Name, std::vector<std::size_t>> positions_;
};

// Once all seats are taken, an element's circuit is its own group and those over their minimums.
class MinimumExchanges final : public ExchangeOracle {
 public:
  MinimumExchanges(const Constraint& constraint, const GroundSet& ground)
      : constraint_(constraint), ground_(ground), taken_(sum_of_minimums(constraint)) {}

  void add(const Ranked& member) override {
    change(member.slot, [&](Members& members) { members.insert(member); });
  }

  void remove(const Ranked& member) override {
    change(member.slot, [&](Members& members) { members.erase(member); });
  }

  void clear() override {
    groups_.clear();
    dispensable_.clear();
    taken_ = sum_of_minimums(constraint_);
  }

  std::optional<Slot> room_for(Slot slot) override {
    const Range range(constraint_, ground_.names().text(ground_.group(slot)));
    const auto group = groups_.find(ground_.group(slot));
    const std::size_t count = group == groups_.end() ? 0 : group->second.size();
    const bool is_full = count == range.most;
    if (!is_full && (count < range.least || taken_ < constraint_.k)) return no_slot;
    std::optional<Ranked> last;
    if (count > 0) last = *group->second.rbegin();
    if (!is_full && !dispensable_.empty() && (!last || *last < *dispensable_.rbegin())) {
      last = *dispensable_.rbegin();
    }
    return last ? std::optional(last->slot) : std::nullopt;
  }

 private:
  using Members = absl::btree_set<Ranked>;

  template <class Change>
  void change(Slot slot, Change apply) {
    const Name name = ground_.group(slot);
    const std::size_t least = minimum_of(constraint_, ground_.names().text(name));
    Members& members = groups_[name];
    taken_ -= std::max(members.size(), least);
    if (members.size() > least) dispensable_.erase(*members.rbegin());
    apply(members);
    if (members.size() > least) dispensable_.insert(*members.rbegin());
    taken_ += std::max(members.size(), least);
    if (members.empty()) groups_.erase(name);
  }

  const Constraint& constraint_;
  const GroundSet& ground_;
  absl::flat_hash_map<Name, Members> groups_;
  Members dispensable_;  // The last member of each group that is over its minimum.
  std::size_t taken_;
};

void check_minimums(const Constraint& constraint) {
  require(constraint.k.has_value(), "minimums need a size limit k, which they are part of");
  check_group_names(constraint);
  std::size_t left = constraint.k.value_or(0);
  for (const auto& [group, least] : constraint.at_least) {
    require(least <= quota_of(constraint, group),
            fmt::format("the group {} cannot have at least {} and at most {}", quote(group), least,
                        quota_of(constraint, group)));
    require(least <= left, fmt::format("the minimums add up to more than k, which is {}",
                                       constraint.k.value_or(0)));
    left -= least;
  }
}

}  // namespace

std::size_t minimum_of(const Constraint& constraint, std::string_view group) {
  const auto named = constraint.at_least.find(std::string(group));
  return named == constraint.at_least.end() ? 0 : named->second;
}

std::size_t sum_of_minimums(const Constraint& constraint) {
  std::size_t sum = 0;
  for (const auto& minimum : constraint.at_least) sum += minimum.second;
  return sum;
}

MatroidEntry minimums_entry() {
  const auto check_element = [](const Element& element) {
    if (!element.group) refuse("{} has no group, which the minimums need", quote(element.id));
  };
  return {.noun = "minimums",
          .is_asked_for = has_minimums,
          .settings = {field_setting({.name = "at-least"}, &Constraint::at_least)},
          .make = make_matroid<Minimums>,
          .make_exchanges = make_matroid<MinimumExchanges, ExchangeOracle>,
          .conflict_keys = group_as_key,
          .check = check_minimums,
          .check_element = check_element};
}

}  // namespace dynsub::engine
