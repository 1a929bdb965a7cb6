#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "dynsub/problem.h"
#include "engine/objectives/oracle.h"

namespace dynsub::engine {

/// The field of an element that an objective reads.
enum class Payload { score, items };

using MakeOracles = std::unique_ptr<Oracles>(const Problem& problem, const GroundSet& ground);

struct ObjectiveEntry {
  std::string_view name;
  bool monotone;
  Payload payload;
  MakeOracles* make;
};

[[nodiscard]] std::span<const ObjectiveEntry> objective_table();

/// Throws `invalid_problem` for a name that is not in the table.
[[nodiscard]] const ObjectiveEntry& objective_of(const Problem& problem);

/// Whether adding an element can never lower the value, scores included.
[[nodiscard]] bool is_monotone(const Problem& problem);

/// Whether some set's value may be below zero.
[[nodiscard]] bool may_be_negative(const Problem& problem);

MakeOracles make_coverage, make_cut, make_additive;

}  // namespace dynsub::engine
