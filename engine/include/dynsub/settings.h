#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/problem.h"

// A problem as named pieces of text, which are the tool's flags and what a store records. The
// reference points and the query are too large to be one.

namespace dynsub {

struct Setting {
  std::string name;
  std::string value;
  bool is_text = false;  ///< Any other value is a number, true or false.

  bool operator==(const Setting&) const = default;
};

/// Gives a setting by name, as in `apply_setting(problem, "noise", "0.5")`. Each "quota",
/// "at-least", "where" and "where-not" adds one.
/// The "objective" may be a sum, as in "2*coverage+features". A setting then goes to all of its
/// terms, or to the second alone if it is named like "2.concave".
/// Throws `invalid_problem` for an unknown name, or a value of the wrong form.
void apply_setting(Problem& problem, std::string_view name, std::string_view value);
void apply_setting(Objective& objective, std::string_view name, std::string_view value);
void apply_setting(Tuning& tuning, std::string_view name, std::string_view value);

/// Every setting that has a value and that the objective does not ignore, in a fixed order.
[[nodiscard]] std::vector<Setting> settings_of(const Problem& problem);
/// Only the objective, and those that are not at their defaults.
[[nodiscard]] std::vector<Setting> changed_settings_of(const Problem& problem);

/// A hash of those settings, the reference points and the query. It is the same in every release.
[[nodiscard]] std::uint64_t hash_of(const Problem& problem);

/// Throws `invalid_problem` for a value out of range, or settings that do not go together.
void validate_problem(const Problem& problem);

/// Throws `different_problem`, naming each setting that differs. Reference points count as one.
void require_same_problem(const Problem& stored, const Problem& given);

}  // namespace dynsub
