#pragma once

#include <optional>
#include <vector>

#include "dynsub/problem.h"
#include "engine/settings.h"

namespace dynsub::cli {

/// The flags of PROBLEM that were given.
struct ProblemFlags {
  std::vector<engine::Setting> settings;
  bool unconstrained = false;
};

/// The problem that the flags state. With a store's problem, flags may be left out, and one that
/// contradicts it is an error.
[[nodiscard]] Problem make_problem(const ProblemFlags& flags,
                                   const std::optional<Problem>& stored = std::nullopt);

}  // namespace dynsub::cli
