#include "engine/core/report.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/base/text.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {
namespace {

std::string shortfall_of(const Solution& solution, const Problem& problem, bool is_maximal) {
  const std::size_t k = problem.constraint.k.value_or(0);
  if (solution.ids.size() >= k) return "";
  const char* whole = problem.each_group      ? "the group"
                      : is_about_all(problem) ? "the collection"
                                              : "the part that matches";
  const std::string cause =
      solution.ids.size() == solution.elements
          ? fmt::format("{} has only {}", whole, counted(solution.elements, "element"))
          : fmt::format("no other that {} {}", solution.spent ? "fits the budget" : "is allowed",
                        is_maximal ? "adds value" : "was found to add value");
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

Solution report(const Context& context, std::span<const Slot> selection, Claims claims) {
  if (!is_submodular(context.problem))
    claims = {claims.value, std::nullopt, std::nullopt, claims.is_maximal};
  // The papers' ratios assume f ≥ 0. Where it may be negative, only a certificate proves one.
  const bool is_certified = claims.guarantee && claims.upper_bound &&
                            claims.value >= *claims.guarantee * *claims.upper_bound;
  if (may_be_negative(context.problem) && !is_certified) claims.guarantee.reset();

  const LogCounters& log = context.ground.collection().log;
  const Counters& counters = context.counters;
  Solution solution{.sequence = log.sequence,
                    .elements = context.ground.size(),
                    .algorithm = context.problem.algorithm,
                    .ids = {},
                    .value = claims.value,
                    .upper_bound = claims.upper_bound,
                    .guarantee = claims.guarantee,
                    .queries = counters.queries,
                    .changes = counters.changes,
                    .digest = hash_words(counters.streams, counters.draws, log.history_hash)};
  ExactSum spent;
  for (const Slot slot : selection) {
    solution.ids.emplace_back(context.ground.id_text(slot));
    solution.digest = hash_words(context.ground.sequence(slot), 0, solution.digest);
    if (context.knapsack) spent.add(context.ground.size_of(slot));
  }
  solution.within = context.problem.constraint.within;
  const bool is_by_distance = Kernel(similarity_of(context.problem.objective)).is_distance();
  if (solution.within || is_by_distance) solution.guarantee.reset();
  if (!solution.within && is_by_distance) {
    double scores = 0;
    for (const Slot slot : selection) scores += context.score(slot);
    solution.distance = std::max(0.0, scores - claims.value);
  }
  if (context.knapsack) solution.spent = spent.value();
  solution.guarantee_is_expected =
      claims.guarantee && claims.is_guarantee_expected && !is_certified;
  solution.shortfall = shortfall_of(solution, context.problem, claims.is_maximal);
  return solution;
}

}  // namespace dynsub::engine
