// Quotas and minimums for groups. The sets that can still be completed form a matroid (El Halabi et
// al. 2020): no group is over its quota, and at most k places are *taken*, where a group takes its
// count or its minimum, whichever is more. Completing a set is left to the algorithm. With no
// minimums, this is the partition matroid.

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

std::size_t limit_in(const GroupLimits& limits, std::string_view group, std::size_t otherwise) {
  const auto named = limits.find(std::string(group));
  return named == limits.end() ? otherwise : named->second;
}

std::size_t quota_of(const Constraint& constraint, std::string_view group) {
  return limit_in(constraint.quotas, group, constraint.per_group.value_or(SIZE_MAX));
}

class Limits {
 public:
  Limits(const Constraint& constraint, const View& ground)
      : constraint_(constraint), names_(ground.names()) {
    for (const auto& minimum : constraint.at_least) reserved += minimum.second;
  }

  // A group's text is far away in memory, and only a limit by name needs it.
  [[nodiscard]] std::size_t least(Name group) const {
    return has_minimums(constraint_) ? limit_in(constraint_.at_least, names_.text(group), 0) : 0;
  }
  [[nodiscard]] bool is_full(Name group, std::size_t count) const {
    return count >= (constraint_.quotas.empty() ? constraint_.per_group.value_or(SIZE_MAX)
                                                : quota_of(constraint_, names_.text(group)));
  }
  // Without minimums, k is left to the caller.
  [[nodiscard]] bool has_place(Name group, std::size_t count, std::size_t taken) const {
    return !has_minimums(constraint_) || taken < constraint_.k || count < least(group);
  }

  std::size_t reserved = 0;  // The places that the empty set takes.

 private:
  const Constraint& constraint_;
  const Names& names_;
};

class GroupPrefixes final : public PrefixOracle {
 public:
  GroupPrefixes(const Constraint& constraint, const View& ground)
      : limits_(constraint, ground), ground_(ground), taken_{limits_.reserved} {}

  bool allows(Slot slot, std::size_t length) override {
    const Name group = ground_.group(slot);
    std::size_t count = 0;
    if (const auto found = positions_.find(group); found != positions_.end())
      count = std::ranges::lower_bound(found->second, length) - found->second.begin();
    return !limits_.is_full(group, count) && limits_.has_place(group, count, taken_[length]);
  }

  void push(Slot slot) override {
    const Name group = ground_.group(slot);
    auto& positions = positions_[group];
    taken_.push_back(taken_.back() + (positions.size() < limits_.least(group) ? 0 : 1));
    positions.push_back(groups_.size());
    groups_.push_back(group);
  }

  void truncate(std::size_t length) override {
    for (; groups_.size() > length; groups_.pop_back(), taken_.pop_back()) {
      const auto found = positions_.find(groups_.back());
      found->second.pop_back();
      if (found->second.empty()) positions_.erase(found);
    }
  }

 private:
  Limits limits_;
  const View& ground_;
  std::vector<Name> groups_;
  std::vector<std::size_t> taken_;  // By each prefix.
  absl::flat_hash_map<Name, absl::InlinedVector<std::size_t, 2>> positions_;
};

// An element's circuit is its own group if that is full. Once all places are taken, it is also the
// groups that are over their minimums.
class GroupExchanges final : public ExchangeOracle {
 public:
  GroupExchanges(const Constraint& constraint, const View& ground)
      : limits_(constraint, ground), ground_(ground), has_minimums_(has_minimums(constraint)) {}

  void add(const Ranked& member) override {
    change(member.slot, [&](Members& members) { members.insert(member); });
  }
  void remove(const Ranked& member) override {
    change(member.slot, [&](Members& members) { members.erase(member); });
  }
  void rerank(const Ranked& before, const Ranked& now) override {
    change(now.slot, [&](Members& members) {
      members.erase(before);
      members.insert(now);
    });
  }

  std::optional<Slot> room_for(Slot slot) override {
    const Name group = ground_.group(slot);
    const Members& own = members_of(group);
    const bool is_full = limits_.is_full(group, own.size());
    if (!is_full && limits_.has_place(group, own.size(), taken_)) return no_slot;
    std::optional<Ranked> last;
    if (!own.empty()) last = *own.rbegin();
    if (!is_full && !spare_.empty() && (!last || *last < *spare_.rbegin())) last = *spare_.rbegin();
    return last ? std::optional(last->slot) : std::nullopt;
  }

  bool allows_instead(Slot slot, std::span<const Ranked> leavers) override {
    const Name group = ground_.group(slot);
    return std::ranges::any_of(leavers, [&](const Ranked& leaver) {
      return ground_.group(leaver.slot) == group ||
             (can_spare(leaver.slot) && !limits_.is_full(group, members_of(group).size()));
    });
  }

  bool can_spare(Slot member) override {
    const Name group = ground_.group(member);
    return !has_minimums_ || members_of(group).size() > limits_.least(group);
  }

 private:
  using Members = absl::btree_set<Ranked>;

  [[nodiscard]] const Members& members_of(Name group) const {
    const auto found = groups_.find(group);
    return found == groups_.end() ? nobody_ : found->second;
  }

  template <class Change>
  void change(Slot slot, Change apply) {
    const Name name = ground_.group(slot);
    const std::size_t least = limits_.least(name);
    Members& members = groups_[name];
    taken_ -= std::max(members.size(), least);
    if (has_minimums_ && members.size() > least) spare_.erase(*members.rbegin());
    apply(members);
    if (has_minimums_ && members.size() > least) spare_.insert(*members.rbegin());
    taken_ += std::max(members.size(), least);
    if (members.empty()) groups_.erase(name);
  }

  Limits limits_;
  const View& ground_;
  bool has_minimums_;
  absl::flat_hash_map<Name, Members> groups_;
  Members nobody_;
  Members spare_;  // With minimums, the last member of each group that is over its own.
  std::size_t taken_ = limits_.reserved;
};

void check_limits(const Constraint& constraint) {
  require(constraint.k || !has_minimums(constraint),
          "minimums need a size limit k, which they are part of");
  for (const GroupLimits* limits : {&constraint.quotas, &constraint.at_least}) {
    for (const auto& limit : *limits)
      require(is_utf8(limit.first), "the group " + quote(limit.first) + " is not UTF-8");
  }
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

std::string group_obstacle(const Constraint& constraint, const View& ground,
                           std::span<const Slot> members, Slot slot) {
  const auto peers = std::ranges::count(members, ground.group(slot),
                                        [&](Slot member) { return ground.group(member); });
  const std::string_view group = ground.names().text(ground.group(slot));
  if (const std::size_t quota = quota_of(constraint, group); std::cmp_greater_equal(peers, quota))
    return fmt::format("the quota of {} for the group {}", quota, quote(group));
  return members.size() == constraint.k ? "" : "the places that other groups' minimums take";
}

}  // namespace

ConstraintEntry minimums_entry() {
  const auto check_element = [](const Element& element) {
    if (!element.group)
      refuse(Reason::no_group, "{} has no group, which the minimums need", quote(element.id));
  };
  return {.noun = "minimums",
          .is_asked_for = has_minimums,
          .settings = {field_setting({.name = "at-least"}, &Constraint::at_least)},
          .make = make_oracle<GroupPrefixes>,
          .make_exchanges = make_oracle<GroupExchanges, ExchangeOracle>,
          .conflict_keys =
              [](const View& ground, Slot slot) {
                return ConflictKeys{ground.group(slot), no_name};
              },
          .check = check_limits,
          .check_element = check_element,
          .reads = parts<&Element::group>,
          .is_simple = true,
          .obstacle = group_obstacle};
}

ConstraintEntry quotas_entry() {
  ConstraintEntry entry = minimums_entry();
  entry.noun = "quotas";
  entry.is_asked_for = [](const Constraint& some) {
    return has_quotas(some) && !has_minimums(some);
  };
  entry.settings = {field_setting({.name = "per-group"}, &Constraint::per_group),
                    field_setting({.name = "quota"}, &Constraint::quotas)};
  entry.check_element = [](const Element& element) {
    if (!element.group)
      refuse(Reason::no_group, "{} has no group, which the quotas need", quote(element.id));
  };
  return entry;
}

}  // namespace dynsub::engine
