// `auto` only chooses among five algorithms, each of which has a revision of its own.

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/table.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {
namespace {

AlgorithmEntry choose_for(const Problem& problem, bool has_later_k = false) {
  if (problem.constraint.within) return live_cover_entry();
  if (!has_fixed_function(problem)) return live_exemplars_entry();
  return entry_for_fixed_function(problem, has_later_k);
}

std::uint32_t auto_revision(const Problem& stated, std::size_t k) {
  const AlgorithmEntry first = choose_for(stated);
  const AlgorithmEntry now = choose_for(stated, k != 0);
  if (!has_fixed_function(stated)) return now.revision;
  // Where a k has ended the local search, the history rests on both algorithms. Stores from when
  // they shared this revision must keep it.
  constexpr std::uint32_t last_shared = 5;
  return now.revision + (first.name == now.name ? 0 : first.revision - last_shared) +
         entry_of(stated.objective).greedy_revision +
         (is_sampled(stated.objective) ? live_influence_entry().revision : 0);
}

std::unique_ptr<Algorithm> make_auto(Context& context) {
  const Problem& problem = context.problem;
  return (is_sampled(problem.objective) ? live_influence_entry() : choose_for(problem))
      .make(context);
}

}  // namespace

AlgorithmEntry entry_for_fixed_function(const Problem& problem, bool has_later_k) {
  return has_later_k || is_constrained(problem.constraint) ? certified_repair_entry()
                                                           : local_search_entry();
}

AlgorithmEntry auto_entry() {
  const auto tolerance = field_setting(
      {.name = "tolerance",
       .placeholder = "T",
       .help = "the share of the value to give up, at most, for fewer changes and less work",
       .least = 0,
       .most = 1,
       .excludes_most = true},
      &Tuning::tolerance);
  return {.name = "auto",
          .summary =
              "Greedy's selection, repaired as elements come and go, with a paper's algorithm as "
              "its guard.",
          .scope = Scope::everything,
          .settings = {tolerance},
          .make = make_auto,
          .runs_greedy = true,
          .revision_for = auto_revision};
}

}  // namespace dynsub::engine
