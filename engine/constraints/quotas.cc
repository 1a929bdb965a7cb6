// The partition matroid: at most so many elements of each group.

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <limits>
#include <vector>

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

// A group's text is far away in memory, and only a quota by name needs it.
std::size_t limit_for(Slot slot, const Constraint& constraint, const GroundSet& ground) {
  return quota_of(constraint, constraint.quotas.empty() ? std::string_view()
                                                        : ground.names().text(ground.group(slot)));
}

class Quotas final : public MatroidOracle {
 public:
  Quotas(const Constraint& constraint, const GroundSet& ground)
      : constraint_(constraint), ground_(ground) {}

  bool allows(Slot slot, std::size_t length) override {
    const std::size_t limit = limit_for(slot, constraint_, ground_);
    if (limit == 0) return false;
    const auto found = positions_.find(ground_.group(slot));
    return found == positions_.end() || found->second.size() < limit ||
           found->second[limit - 1] >= length;
  }

  void push(Slot slot) override {
    positions_[ground_.group(slot)].push_back(groups_.size());
    groups_.push_back(ground_.group(slot));
  }

  void truncate(std::size_t length) override {
    for (; groups_.size() > length; groups_.pop_back()) {
      const auto found = positions_.find(groups_.back());
      found->second.pop_back();
      if (found->second.empty()) positions_.erase(found);
    }
  }

 private:
  const Constraint& constraint_;
  const GroundSet& ground_;
  std::vector<Name> groups_;
  absl::flat_hash_map<Name, absl::InlinedVector<std::size_t, 2>> positions_;
};

// An element's circuit is the members of its group, if that is full.
class QuotaExchanges final : public ExchangeOracle {
 public:
  QuotaExchanges(const Constraint& constraint, const GroundSet& ground)
      : constraint_(constraint), ground_(ground) {}

  void add(const Ranked& member) override { groups_[ground_.group(member.slot)].insert(member); }

  void remove(const Ranked& member) override {
    const auto group = groups_.find(ground_.group(member.slot));
    group->second.erase(member);
    if (group->second.empty()) groups_.erase(group);
  }

  void clear() override { groups_.clear(); }

  std::optional<Slot> room_for(Slot slot) override {
    const std::size_t limit = limit_for(slot, constraint_, ground_);
    if (limit == 0) return std::nullopt;
    const auto group = groups_.find(ground_.group(slot));
    if (group == groups_.end() || group->second.size() < limit) return no_slot;
    return group->second.rbegin()->slot;
  }

 private:
  const Constraint& constraint_;
  const GroundSet& ground_;
  absl::flat_hash_map<Name, absl::btree_set<Ranked>> groups_;
};

}  // namespace

std::size_t quota_of(const Constraint& constraint, std::string_view group) {
  if (!constraint.quotas.empty()) {
    const auto named = constraint.quotas.find(std::string(group));
    if (named != constraint.quotas.end()) return named->second;
  }
  return constraint.per_group.value_or(std::numeric_limits<std::size_t>::max());
}

void check_group_names(const Constraint& constraint) {
  for (const GroupLimits* limits : {&constraint.quotas, &constraint.at_least}) {
    for (const auto& limit : *limits) {
      require(is_utf8(limit.first), "the group " + quote(limit.first) + " is not UTF-8");
    }
  }
}

MatroidEntry quotas_entry() {
  // The matroid of minimums takes the quotas in.
  const auto is_asked_for = [](const Constraint& constraint) {
    return has_quotas(constraint) && !has_minimums(constraint);
  };
  const auto check_element = [](const Element& element) {
    if (!element.group) refuse("{} has no group, which the quotas need", quote(element.id));
  };
  return {.noun = "quotas",
          .is_asked_for = is_asked_for,
          .settings = {field_setting({.name = "per-group"}, &Constraint::per_group),
                       field_setting({.name = "quota"}, &Constraint::quotas)},
          .make = make_matroid<Quotas>,
          .make_exchanges = make_matroid<QuotaExchanges, ExchangeOracle>,
          .conflict_keys = group_as_key,
          .check = check_group_names,
          .check_element = check_element};
}

}  // namespace dynsub::engine
