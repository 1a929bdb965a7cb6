#include "engine/core/select_exemplars.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/algorithms/cover/greedy_cover.h"
#include "engine/algorithms/exemplars/assignment.h"
#include "engine/algorithms/exemplars/bound.h"
#include "engine/algorithms/exemplars/sample.h"
#include "engine/algorithms/exemplars/solve.h"
#include "engine/algorithms/greedy/lazy_greedy.h"
#include "engine/constraints/table.h"
#include "engine/core/assignments.h"
#include "engine/core/random_choice.h"
#include "engine/core/report.h"

namespace dynsub::engine {
namespace {

// Up to here, comparing all pairs adds well under a second at the usual lengths of vectors.
constexpr std::size_t most_certified_unasked = 10'000;

// What greedy proves on its way, for a monotone objective: see docs/bounds.md.
double bound_from_greedy(const Constraint& constraint, const Exemplars& exemplars) {
  if (needs_matroid(constraint)) return exemplars.value() / greedy_ratio(constraint);
  if (exemplars.chosen.size() != constraint.k) return exemplars.value();
  std::vector<double> values{0};
  std::partial_sum(exemplars.gains.begin(), exemplars.gains.end(), std::back_inserter(values));
  const auto k = static_cast<double>(exemplars.chosen.size());
  const auto best = tightest_prefix(values, exemplars.gains, k, HUGE_VAL);
  return best ? best->second : HUGE_VAL;
}

Claims claims_for(Catalogue& catalogue, const Exemplars& exemplars, bool is_greedy,
                  std::optional<Care> care) {
  const Problem& problem = catalogue.context.problem;
  Claims claims{.value = exemplars.value(), .upper_bound = {}, .guarantee = {}, .is_maximal = true};
  // Under a budget greedy goes by rates, and perhaps on a sample.
  const bool is_plain = is_monotone(problem) && !problem.constraint.budget;
  claims.is_maximal = !problem.constraint.budget;
  const bool has_ratio = is_greedy && is_plain;
  const bool is_complete =
      is_plain && (exemplars.chosen.empty() || (!needs_matroid(problem.constraint) &&
                                                exemplars.chosen.size() != problem.constraint.k));
  double bound = loose_bound(catalogue);
  // Where nothing could be added with any gain, the way that the picks were made does not matter.
  if (has_ratio || is_complete) {
    bound =
        std::min(bound, with_rounding(catalogue, bound_from_greedy(problem.constraint, exemplars)));
  }
  if (care) bound = tight_bound(catalogue, exemplars.chosen, claims.value, bound, *care);
  bound = true_bound(catalogue, bound);
  claims.value = true_value(catalogue, exemplars);
  claims.upper_bound = std::max(bound, claims.value);
  if (care || has_ratio) claims.certify(bound);
  return claims;
}

double estimate_value(Catalogue& catalogue, std::span<const Slot> chosen, Random& random) {
  const Sample sample(catalogue, catalogue.all, 1024, random);
  const std::vector<BestTwo> found = find_best_two(
      catalogue.points, Panel(catalogue.points, Precision::bytes, chosen), sample.points,
      [](Slot slot) -> std::uint64_t { return index(slot); }, catalogue.workers);
  const bool is_distance = catalogue.points.kernel().is_distance();
  double value = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double floor = catalogue.floor(sample.points[i]);
    value +=
        sample.weight(i) * (std::max<double>(found[i].best, floor) - (is_distance ? 0 : floor));
  }
  for (const Slot slot : chosen) value += catalogue.score(slot);
  return value;
}

}  // namespace

double bytes_to_select_exemplars(Shape shape, const Problem& problem,
                                 const SelectOptions& options) {
  if (problem.constraint.within) return 64 * static_cast<double>(shape.count);  // And the pairs.
  return std::max(bytes_to_solve(shape, problem, options.exact || is_small_for_greedy(shape.count)),
                  options.certify ? bytes_to_certify(shape) : 0);
}

Selected select_cover(Context& context, const SelectOptions& options) {
  Catalogue catalogue(context, context.monitor);
  const Cover cover = cover_greedily(catalogue, options.cheapest, options.memory_bytes);
  context.counters.changes = cover.kept.size();
  const Claims claims{.value = 0 - static_cast<double>(cover.kept.size()),
                      .upper_bound = 0 - static_cast<double>(cover.fewest),
                      .guarantee = {},
                      .is_maximal = true};
  Selected selected{report(context, cover.kept, claims), {}, std::vector(cover.kept.size(), -1.0)};
  double spent = 0;
  for (const Slot slot : cover.kept) {
    selected.indices.push_back(index(slot));
    spent += context.ground.size_of(slot);
  }
  if (options.cheapest) selected.solution.spent = spent;
  if (options.assign) {
    selected.assignments =
        assign(context, cover.kept, {}, [&](Slot slot) { return cover.served[index(slot)]; });
  }
  return selected;
}

Selected select_exemplars(Context& context, const SelectOptions& options) {
  Catalogue catalogue(context, context.monitor);
  const Method method = method_for(catalogue, options.exact);
  std::optional<Care> care;
  if (catalogue.size() <= most_certified_unasked) care = Care::quick;
  if (options.certify) care = Care::thorough;
  const Exemplars exemplars = solve_for_exemplars(catalogue, method);
  // Neither the random draws nor the bound's queries are reported.
  const Counters counters{.queries = context.counters.queries, .changes = exemplars.chosen.size()};
  const Claims claims = claims_for(catalogue, exemplars, method == Method::greedy, care);
  context.counters = counters;

  Selected selected{
      report(context, exemplars.chosen, claims), {}, true_gains(catalogue, exemplars)};
  for (const Slot slot : exemplars.chosen) selected.indices.push_back(index(slot));
  const auto served = [&](Slot slot) {
    const auto [place, similarity] = exemplars.best[index(slot)];
    return place == Match::nowhere ? Served() : Served{exemplars.chosen[place], similarity};
  };
  if (options.assign) selected.assignments = assign(context, exemplars.chosen, {}, served);
  if (options.try_random) {
    selected.random_value = value_of_random_choice(
        context, exemplars.chosen.size(),
        [&](auto chosen, Random& random) { return estimate_value(catalogue, chosen, random); });
  }
  return selected;
}

}  // namespace dynsub::engine
