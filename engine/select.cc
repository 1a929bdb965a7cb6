#include "engine/select.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "engine/algorithms/auto/annealing.h"
#include "engine/algorithms/auto/lazy_greedy.h"
#include "engine/objectives/chain.h"
#include "engine/report.h"
#include "engine/settings.h"
#include "engine/validation.h"

namespace dynsub::engine {
namespace {

// Element i gets slot i.
void load_elements(Context& context, std::span<const Element> elements,
                   const SelectOptions& options) {
  validate_elements(context, elements);
  const Chain nothing(context);
  for (const Element& element : elements) {
    Counters& counters = context.counters;
    context.ground.expect(element);
    if (context.ground.find(element.id) != no_slot)
      refuse_repeated_id(element.id, counters.sequence);
    counters.history_hash = hash_insertion(element, counters.history_hash);
    const Slot slot = context.ground.add(element, ++counters.sequence);
    context.ground.set_singleton(slot, nothing.gain(slot));
    if (options.progress && counters.sequence % 64 == 0) {
      options.progress("measuring", counters.sequence, elements.size());
    }
  }
}

Selected select_once(Context& context, const SelectOptions& options) {
  const Constraint& constraint = context.problem.constraint;
  const bool has_matroid = needs_matroid(constraint);
  const std::size_t most = std::min(constraint.k.value_or(SIZE_MAX), context.ground.size());
  const auto tell = [&](std::string_view stage, std::size_t done, std::size_t total) {
    if (options.progress) options.progress(stage, done, total);
  };
  GreedySolve solve = solve_greedily(context, Ranking::of_all(context.ground),
                                     [&](std::size_t chosen) { tell("choosing", chosen, most); });
  std::optional<double> guarantee;
  if (is_monotone(context.problem)) {
    guarantee = has_matroid ? 0.5 : constraint.k ? 1 - 1 / std::numbers::e : 1;
  } else if (!has_matroid && !constraint.k) {
    solve.chosen = anneal(context, solve.chosen, [&](std::size_t done, std::size_t total) {
      tell("searching", done, total);
    });
  }
  Selected selected;
  Chain chain(context);
  for (const Slot slot : solve.chosen) {
    selected.indices.push_back(index(slot));
    selected.gains.push_back(chain.push(slot));
  }
  context.counters.changes = chain.size();
  selected.solution =
      report(context, solve.chosen,
             {chain.value(), std::max(solve.proof.bound(), chain.value()), guarantee});
  return selected;
}

}  // namespace

std::vector<std::vector<float>> default_reference(std::span<const Element> elements,
                                                  std::uint64_t seed) {
  constexpr std::size_t most_taken_whole = 5000;
  constexpr std::size_t sample_size = 2048;
  if (elements.empty()) return {{0}};
  validate_elements(Context({.objective = log_det(), .costs = true}), elements,
                    "facility-location");
  std::vector<Slot> rows(elements.size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = Slot(i);
  if (rows.size() > most_taken_whole) {
    Counters unsaved;
    Random(seed, unsaved).sample(rows, sample_size);
    rows.resize(sample_size);
    std::ranges::sort(rows);
  }
  std::vector<std::vector<float>> points;
  points.reserve(rows.size());
  for (const Slot row : rows) points.push_back(elements[index(row)].vector);
  return points;
}

}  // namespace dynsub::engine

dynsub::Selected dynsub::select(Problem problem, std::span<const Element> elements,
                                const SelectOptions& options) {
  if (problem.objective.name == "facility-location" && problem.objective.reference.empty()) {
    problem.objective.reference = engine::default_reference(elements, problem.seed);
  }
  engine::validate_problem(problem);
  problem.algorithm = "auto";
  engine::Context context(std::move(problem), options.cache_bytes);
  engine::load_elements(context, elements, options);
  return engine::select_once(context, options);
}
