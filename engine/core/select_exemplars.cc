#include "engine/core/select_exemplars.h"

#include <algorithm>
#include <cmath>

#include "engine/algorithms/exemplars/bound.h"
#include "engine/algorithms/exemplars/solve.h"
#include "engine/base/memory.h"
#include "engine/constraints/table.h"
#include "engine/core/admission.h"
#include "engine/core/assignments.h"
#include "engine/core/report.h"

namespace dynsub::engine {
namespace {

// Up to here, comparing all pairs adds well under a second at the usual lengths of vectors.
constexpr std::size_t most_certified_unasked = 10'000;

// What greedy proves on its way, for a monotone objective: see docs/auto.md.
double bound_from_greedy(const Constraint& constraint, const Exemplars& exemplars) {
  if (needs_matroid(constraint)) return 2 * exemplars.value();
  if (exemplars.chosen.size() != constraint.k) return exemplars.value();
  double least = HUGE_VAL;
  double value = 0;
  for (const double gain : exemplars.gains) {
    least = std::min(least, value + static_cast<double>(exemplars.chosen.size()) * gain);
    value += gain;
  }
  return least;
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
  claims.upper_bound = std::max(bound, claims.value);
  if (care || has_ratio) claims.certify(bound);
  return claims;
}

}  // namespace

Selected select_exemplars(const Problem& problem, Collection& collection,
                          const SelectOptions& options) {
  const std::size_t count = collection.size();
  const bool is_greedy = options.exact || is_small_for_greedy(count);
  std::optional<Care> care;
  if (count <= most_certified_unasked) care = Care::quick;
  if (options.certify) care = Care::thorough;
  const Catalogue::Shape shape = collection.shape();
  require_memory("choosing from " + collection.describe(),
                 bytes_to_hold(shape) + std::max(bytes_to_solve(shape, problem, is_greedy),
                                                 options.certify ? bytes_to_certify(shape) : 0),
                 options.memory_bytes);

  Context context(problem);
  Admission admission(context, collection);
  const auto admit = [&](std::size_t /*position*/) -> const Element& { return admission.next(); };
  Workers workers(options.threads, options.progress);
  Catalogue catalogue(
      problem, shape, admit, [&](std::size_t position) { return collection.vector(position); },
      workers);
  const Exemplars exemplars = solve_for_exemplars(catalogue, is_greedy);
  context.counters.queries = catalogue.context.counters.queries;
  context.counters.changes = exemplars.chosen.size();

  Selected selected{.solution = {}, .indices = {}, .gains = exemplars.gains};
  std::vector<std::string> chosen;
  std::vector<Pick> picks;
  for (const Slot slot : exemplars.chosen) {
    selected.indices.push_back(index(slot));
    chosen.push_back(collection.id(index(slot)));
  }
  for (std::size_t i = 0; i < chosen.size(); ++i)
    picks.push_back({chosen[i], selected.indices[i] + 1,
                     collection.element(selected.indices[i]).size.value_or(0)});
  selected.solution =
      report(context, count, picks, claims_for(catalogue, exemplars, is_greedy, care));
  if (!options.assign) return selected;
  selected.assignments.chosen = std::move(chosen);
  for (std::size_t i = 0; i < count; ++i) {
    const Link best = exemplars.best[i];
    add_assignment(selected.assignments, collection.id(i),
                   best.place == Link::nowhere ? Assignments::none : best.place, best.similarity);
  }
  return selected;
}

}  // namespace dynsub::engine
