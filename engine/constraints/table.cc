#include "engine/constraints/table.h"

#include <vector>

#include "engine/base/lasting.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"

namespace dynsub::engine {

ConstraintEntry budget_entry(), quotas_entry(), minimums_entry(), forest_entry(),
    custom_matroid_entry(), within_entry();

std::span<const ConstraintEntry> constraint_table() {
  static const auto& table = *lasting(
      std::vector<ConstraintEntry>{budget_entry(), quotas_entry(), minimums_entry(), forest_entry(),
                                   custom_matroid_entry(), within_entry()});
  return table;
}

const ConstraintEntry* kind_of(const Constraint& constraint) {
  for (const ConstraintEntry& entry : constraint_table()) {
    if (entry.is_asked_for(constraint)) return &entry;
  }
  return nullptr;
}

const SettingEntries<Constraint>& constraint_settings() {
  static const auto& all = *lasting([] {
    SettingEntries<Constraint> settings{
        field_setting({.name = "k", .least = 1, .most = limits::k}, &Constraint::k)};
    for (const ConstraintEntry& entry : constraint_table()) {
      settings.insert(settings.end(), entry.settings.begin(), entry.settings.end());
    }
    return settings;
  }());
  return all;
}

void validate_constraint(const Constraint& constraint) {
  for (const auto& setting : constraint_settings())
    check_setting(setting, setting.read(constraint));
  const ConstraintEntry* first = kind_of(constraint);
  if (first == nullptr) return;
  for (const ConstraintEntry& other : constraint_table()) {
    if (&other == first || !other.is_asked_for(constraint)) continue;
    require(!constraint.within,
            fmt::format("within takes the place of a constraint, so it excludes {}", first->noun));
    require(first->is_matroid,
            fmt::format("{} together with {} is not supported; it combines only with k",
                        first->noun, other.noun));
    require(false, fmt::format("{} and {} together are not a matroid; give one of them", other.noun,
                               first->noun));
  }
  if (first->check != nullptr) first->check(constraint);
}

}  // namespace dynsub::engine
