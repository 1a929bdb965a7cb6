#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "dynsub/problem.h"
#include "engine/objectives/oracle.h"

namespace dynsub::engine {

/// What an objective reads of an element. Features are its items, its vector, or both.
enum class Payload { score, items, vector, features, anything };

using MakeOracles = std::unique_ptr<Oracles>(const OracleInputs& inputs);

struct ObjectiveEntry {
  std::string_view name;
  bool monotone;
  Payload payload;
  MakeOracles* make;
  /// Is added to the revision of `auto`. Raise it when the oracles change how that proceeds.
  std::uint32_t auto_revision = 0;
};

/// The built-in objectives.
[[nodiscard]] std::span<const ObjectiveEntry> objective_table();

inline bool has_custom_objective(const Problem& problem) {
  return problem.objective.name == "custom";
}

/// Throws `invalid_problem` for a name that is not in the table.
[[nodiscard]] const ObjectiveEntry& objective_of(const Problem& problem);

/// Only facility location over the live elements has not: its function changes with them.
[[nodiscard]] bool has_fixed_function(const Problem& problem);
/// Throws `invalid_problem` unless it has. `user` is what needs one.
void require_fixed_function(const Problem& problem, std::string_view user);

/// Whether adding an element can never lower the value, scores included.
[[nodiscard]] bool is_monotone(const Problem& problem);

/// Whether some set's value may be below zero.
[[nodiscard]] bool may_be_negative(const Problem& problem);

/// Only the option of `dpp` that repeats a paper's experiment is not.
[[nodiscard]] bool is_submodular(const Problem& problem);

MakeOracles make_coverage, make_cut, make_facility_location, make_log_det, make_features,
    make_additive, make_custom_objective;

}  // namespace dynsub::engine
