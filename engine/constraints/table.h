#pragma once

#include <span>

#include "engine/constraints/entry.h"

namespace dynsub::engine {

[[nodiscard]] std::span<const MatroidEntry> matroid_table();

/// What the constraint asks for besides a size limit and a budget, or null.
[[nodiscard]] const MatroidEntry* matroid_of(const Constraint& constraint);

inline bool needs_matroid(const Constraint& constraint) {
  return matroid_of(constraint) != nullptr;
}
inline bool is_constrained(const Constraint& constraint) {
  return constraint.k || constraint.budget || needs_matroid(constraint);
}

/// None of their algorithms keeps to a budget, or fills a minimum.
inline bool is_beyond_the_papers(const Constraint& constraint) {
  return constraint.budget || has_minimums(constraint);
}

inline bool has_user_matroid(const Constraint& constraint) {
  const MatroidEntry* matroid = matroid_of(constraint);
  return matroid != nullptr && matroid->is_user_code;
}

/// The settings of the size limit and the budget, and then those of every matroid.
[[nodiscard]] const SettingEntries<Constraint>& constraint_settings();

/// Throws `invalid_problem`.
void validate_constraint(const Constraint& constraint);

}  // namespace dynsub::engine
