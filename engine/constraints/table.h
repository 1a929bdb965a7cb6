#pragma once

#include <span>

#include "engine/constraints/entry.h"

namespace dynsub::engine {

[[nodiscard]] std::span<const ConstraintEntry> constraint_table();

/// What the constraint asks for besides a size limit, or null.
[[nodiscard]] const ConstraintEntry* kind_of(const Constraint& constraint);

inline bool needs_matroid(const Constraint& constraint) {
  const ConstraintEntry* kind = kind_of(constraint);
  return kind != nullptr && kind->is_matroid;
}
inline bool is_constrained(const Constraint& constraint) {
  return constraint.k || kind_of(constraint) != nullptr;
}

/// None of their algorithms keeps to a budget, fills a minimum or makes a cover.
inline bool is_beyond_the_papers(const Constraint& constraint) {
  return constraint.budget || has_minimums(constraint) || constraint.within;
}

inline bool has_user_matroid(const Constraint& constraint) {
  const ConstraintEntry* kind = kind_of(constraint);
  return kind != nullptr && kind->is_user_code;
}

/// The setting of the size limit, and then those of every kind.
[[nodiscard]] const SettingEntries<Constraint>& constraint_settings();

/// Throws `invalid_problem`.
void validate_constraint(const Constraint& constraint);

}  // namespace dynsub::engine
