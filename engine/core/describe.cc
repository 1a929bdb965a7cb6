#include "dynsub/describe.h"

#include <fmt/format.h>

#include "engine/algorithms/table.h"
#include "engine/base/text.h"
#include "engine/objectives/table.h"

namespace dynsub {

ObjectiveDescription describe(const Objective& objective) {
  const engine::ObjectiveEntry& entry = engine::entry_of(objective);
  const bool takes_reference = engine::takes_reference(objective);
  return {.name = entry.name,
          .summary = entry.summary,
          .payload = engine::payload_of(objective),
          .demands = entry.demands,
          .monotone = engine::is_monotone(objective),
          .takes_reference = takes_reference,
          .settings = {entry.settings.begin(), entry.settings.end()},
          .needs_reference = takes_reference && !entry.follows_live_elements,
          .stands_for_live_elements =
              entry.follows_live_elements && (!takes_reference || objective.reference.empty()),
          .similarity = engine::similarity_of(objective),
          .can_certify = entry.priced != engine::Priced::nothing || entry.follows_live_elements ||
                         entry.is_sampled,
          .needs_chances = entry.needs_chances != nullptr && entry.needs_chances(objective)};
}

AlgorithmDescription describe_algorithm(std::string_view name) {
  const engine::AlgorithmEntry* entry = engine::find_algorithm(name);
  if (entry == nullptr) {
    throw Error(ErrorCode::invalid_problem,
                fmt::format("unknown algorithm {}; the algorithms are {}", engine::quote(name),
                            engine::list_names(engine::algorithm_table())));
  }
  return {.name = entry->name,
          .summary = entry->summary,
          .solves_on_request = entry->runs_greedy,
          .needs_reference = entry->scope != engine::Scope::everything,
          .settings = {entry->settings.begin(), entry->settings.end()}};
}

std::vector<ObjectiveDescription> objectives() {
  std::vector<ObjectiveDescription> all;
  for (const auto& entry : engine::objective_table())
    all.push_back(describe({std::string(entry.name)}));
  return all;
}

std::vector<AlgorithmDescription> algorithms() {
  std::vector<AlgorithmDescription> all;
  for (const auto& entry : engine::algorithm_table()) all.push_back(describe_algorithm(entry.name));
  return all;
}

}  // namespace dynsub
