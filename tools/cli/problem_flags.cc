#include "tools/cli/problem_flags.h"

#include <algorithm>

#include "engine/constraints/matroid.h"
#include "engine/objectives/table.h"
#include "engine/text.h"
#include "tools/cli/console.h"

namespace dynsub::cli {

Problem make_problem(const ProblemFlags& flags, const std::optional<Problem>& stored) {
  const auto is_given = [&](std::string_view name) {
    return std::ranges::find(flags.settings, name, &engine::Setting::name) != flags.settings.end();
  };
  Problem problem;
  if (stored) problem = *stored;
  if (flags.unconstrained) problem.constraint = {};
  if (is_given("quota")) problem.constraint.quotas.clear();
  for (const engine::Setting& setting : flags.settings) engine::apply_setting(problem, setting);

  const bool is_constrained = problem.constraint.k || engine::needs_matroid(problem.constraint);
  if (flags.unconstrained && is_constrained) {
    throw UsageError("--unconstrained contradicts -k, --per-group, --quota and --forest");
  }
  if (stored) {
    engine::require_same_problem(*stored, problem);
    return problem;
  }
  if (!is_given("objective")) {
    throw UsageError("give --objective, one of: " + engine::list_names(engine::objective_table()));
  }
  if (!is_constrained && !flags.unconstrained) {
    throw UsageError(
        "say what may be chosen: -k N, --per-group N, --quota GROUP=N, --forest or "
        "--unconstrained");
  }
  engine::validate_problem(problem);
  return problem;
}

}  // namespace dynsub::cli
