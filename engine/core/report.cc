#include "engine/core/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/base/text.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {
namespace {

std::string shortfall_of(const Solution& solution, const Problem& problem, const Figures& figures) {
  const std::size_t k = figures.k;
  if (solution.ids.size() >= k) return "";
  const char* whole = problem.each_group      ? "the group"
                      : is_about_all(problem) ? "the collection"
                                              : "the part that matches";
  const std::string cause =
      solution.ids.size() == solution.elements
          ? fmt::format("{} has only {}", whole, counted(solution.elements, "element"))
          : fmt::format("no other that {} {}", solution.spent ? "fits the budget" : "is allowed",
                        figures.claims.is_maximal ? "adds value" : "was found to add value");
  return fmt::format("Fewer than {} are chosen: {}.", k, cause);
}

}  // namespace

void Claims::certify(double bound) {
  upper_bound = std::max(bound, value);
  // A little is taken off, so that the ratio times the bound cannot round to more than the value.
  if (value < 0) return;
  guarantee = bound <= value ? 1 : value / bound * (1 - 1e-15);
  is_guarantee_expected = false;
}

Pick::Pick(const Context& context, Slot slot, std::uint64_t precedence)
    : id(context.ground.id_text(slot)),
      identity(context.ground.sequence(slot)),
      score(context.score(slot)),
      size(context.knapsack ? context.ground.size_of(slot) : 0),
      precedence(precedence) {}

Figures::Figures(const Context& context, Claims all_claims)
    : claims(all_claims),
      counters(context.counters),
      elements(context.ground.size()),
      k(context.problem.constraint.k.value_or(0)) {}

Solution report(const Problem& problem, const LogCounters& log, const Figures& figures,
                Picks picks) {
  Claims claims = figures.claims;
  if (!is_submodular(problem)) claims = {claims.value, std::nullopt, std::nullopt};
  // The papers' ratios assume f ≥ 0. Where it may be negative, only a certificate proves one.
  const bool is_certified = claims.guarantee && claims.upper_bound &&
                            claims.value >= *claims.guarantee * *claims.upper_bound;
  if (may_be_negative(problem) && !is_certified) claims.guarantee.reset();

  const Counters& counters = figures.counters;
  Solution solution{.sequence = log.sequence,
                    .elements = figures.elements,
                    .algorithm = problem.algorithm,
                    .ids = {},
                    .value = claims.value,
                    .upper_bound = claims.upper_bound,
                    .guarantee = claims.guarantee,
                    .queries = counters.queries,
                    .changes = counters.changes,
                    .digest = hash_words(counters.streams, counters.draws, log.history_hash)};
  ExactSum spent;
  double scores = 0;
  solution.ids.reserve(picks.size());
  for (Pick& pick : picks) {
    solution.ids.push_back(std::move(pick.id));
    solution.digest = hash_words(pick.identity, 0, solution.digest);
    scores += pick.score;
    if (problem.constraint.budget) spent.add(pick.size);
  }
  solution.within = problem.constraint.within;
  const bool is_by_distance = Kernel(similarity_of(problem.objective)).is_distance();
  if (solution.within || is_by_distance) solution.guarantee.reset();
  if (!solution.within && is_by_distance) solution.distance = std::max(0.0, scores - claims.value);
  if (problem.constraint.budget) solution.spent = spent.value();
  solution.guarantee_is_expected =
      claims.guarantee && claims.is_guarantee_expected && !is_certified;
  if (const std::optional<Estimate>& estimate = claims.estimate) {
    solution.value = estimate->value;
    solution.estimate = {
        estimate->error,
        estimate->probable_bound(claims.upper_bound.value_or(HUGE_VAL), problem.costs), confidence,
        estimate->samples};
    solution.upper_bound = solution.guarantee = std::nullopt;
  }
  solution.shortfall = shortfall_of(solution, problem, figures);
  return solution;
}

Solution report(const Context& context, std::span<const Slot> selection, Claims claims) {
  Picks picks;
  picks.reserve(selection.size());
  for (const Slot slot : selection) picks.emplace_back(context, slot, picks.size());
  return report(context.problem, context.ground.collection().log, {context, claims},
                std::move(picks));
}

}  // namespace dynsub::engine
