#include "tools/bench/trial.h"

#include <algorithm>
#include <chrono>
#include <optional>

#include "dynsub/settings.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/core.h"
#include "tools/bench/baselines/baseline.h"

namespace dynsub::bench {
namespace {

std::vector<engine::AlgorithmEntry> all_that_fit(const Problem& problem) {
  std::vector<engine::AlgorithmEntry> fitting;
  const auto baselines = baseline_table().first(
      engine::is_beyond_the_papers(problem.constraint) ? 0 : baseline_table().size());
  for (const auto table : {engine::algorithm_table(), baselines}) {
    std::ranges::copy_if(table, std::back_inserter(fitting),
                         [&](const auto& entry) { return fits(entry, problem); });
  }
  return fitting;
}

engine::AlgorithmEntry entry_named(const std::string& name, const Problem& problem) {
  const auto fitting = all_that_fit(problem);
  const auto found = std::ranges::find(fitting, name, &engine::AlgorithmEntry::name);
  if (found != fitting.end()) return *found;
  throw Error(ErrorCode::invalid_problem,
              engine::quote(name) + " is no algorithm or baseline for this problem; use any of: " +
                  engine::list_names(fitting));
}

// What `select` would give.
double value_from_scratch(engine::Context& context) {
  const engine::Counters before = context.counters;
  const std::vector<engine::Slot> chosen = solve_from_scratch(context).chosen;
  engine::Chain chain(context);
  chain.take_given();
  chain.assign(chosen);
  context.counters = before;
  return chain.value();
}

std::optional<AnyUpdate> deletion_of_best_member(const engine::Core& core) {
  const engine::Collection& collection = core.collection();
  const std::vector<engine::Handle> chosen = core.selector().selection();
  if (collection.size() == 0) return std::nullopt;
  const auto best = std::ranges::max_element(
      chosen, {}, [&](engine::Handle handle) { return core.selector().singleton(handle); });
  return Erase{std::string(collection.id_text(best != chosen.end() ? *best : collection.oldest()))};
}

}  // namespace

std::string baseline_names() { return engine::list_names(baseline_table()); }

Contender contender_named(const std::string& name, Problem problem) {
  engine::require_fixed_function(problem, "bench");
  const engine::AlgorithmEntry entry = entry_named(name, problem);
  if (engine::find_algorithm(name) != nullptr) problem.algorithm = name;
  // One algorithm takes an ε of 1 or more. Those that can run beside it keep the default.
  if (problem.epsilon >= 1 && entry.epsilon_bound <= 1 &&
      entry.scope != engine::Scope::monotone_size_limit) {
    problem.epsilon = Problem().epsilon;
  }
  validate_problem(problem);
  return {name, std::move(problem)};
}

Trial run_trial(const Contender& contender, const Workload& workload,
                const std::vector<double>& scratch_values) {
  using Clock = std::chrono::steady_clock;
  engine::Context* context = nullptr;
  const engine::Algorithm* algorithm = nullptr;
  engine::MakeAlgorithm* const make = entry_named(contender.name, contender.problem).make;
  engine::Core core(contender.problem, workload.resources, [&](engine::Context& its_own) {
    auto made = make(its_own);
    context = &its_own;
    algorithm = made.get();
    return made;
  });
  core.validate(workload.updates, /*strict=*/false);

  // Which elements are live depends on the algorithm once it loses its own members.
  const bool knows_scratch = !scratch_values.empty() && workload.chosen_deletions == 0;
  const std::uint64_t total = workload.updates.size() + workload.chosen_deletions;
  const std::uint64_t stride = std::max<std::uint64_t>(1, total / (workload.samples + 1));
  Trial trial;
  const auto apply = [&](const AnyUpdate& update) {
    const Clock::time_point start = Clock::now();
    core.apply({&update, 1});
    trial.seconds.push_back(std::chrono::duration<float>(Clock::now() - start).count());
    trial.value_sum += algorithm->value();
    if (++trial.updates % 64 == 0 && workload.progress) workload.progress(trial.updates);
    const std::size_t sample = trial.sampled_values.size();
    if (trial.updates % stride != 0 || sample == workload.samples) return;
    trial.sampled_values.push_back(algorithm->value());
    trial.scratch_values.push_back(knows_scratch ? scratch_values[sample]
                                                 : value_from_scratch(*context));
  };
  for (const AnyUpdate& update : workload.updates) apply(update);
  while (trial.updates < total) {
    const auto deletion = deletion_of_best_member(core);
    if (!deletion) break;
    core.validate({&*deletion, 1}, /*strict=*/false);
    apply(*deletion);
  }
  trial.queries = core.selector().counters().queries;
  trial.changes = core.selector().counters().changes;
  return trial;
}

}  // namespace dynsub::bench
