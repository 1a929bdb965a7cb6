#include "engine/objectives/table.h"

#include <fmt/core.h>

#include <array>

#include "dynsub/error.h"
#include "engine/text.h"

namespace dynsub::engine {
namespace {

constexpr std::array table{
    ObjectiveEntry{"coverage", true, Payload::items, make_coverage},
    ObjectiveEntry{"cut", false, Payload::items, make_cut},
    ObjectiveEntry{"additive", true, Payload::score, make_additive},
};

}  // namespace

std::span<const ObjectiveEntry> objective_table() { return table; }

const ObjectiveEntry& objective_of(const Problem& problem) {
  const std::string& name = problem.objective.name;
  for (const ObjectiveEntry& entry : table) {
    if (entry.name == name) return entry;
  }
  throw Error(
      ErrorCode::invalid_problem,
      fmt::format("{}; the objectives are {}",
                  name.empty() ? "no objective is given" : "unknown objective " + quote(name),
                  list_names(table)));
}

bool is_monotone(const Problem& problem) {
  return objective_of(problem).monotone && !problem.costs;
}

bool may_be_negative(const Problem& problem) { return problem.costs; }

}  // namespace dynsub::engine
