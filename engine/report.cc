#include "engine/report.h"

namespace dynsub::engine {

Solution report(const Context& context, std::span<const Slot> selection, Claims claims) {
  if (!is_submodular(context.problem)) claims = {claims.value, std::nullopt, std::nullopt};
  // The papers' ratios assume f ≥ 0. Where it may be negative, only a certificate proves one.
  const bool is_certified = claims.guarantee && claims.upper_bound &&
                            claims.value >= *claims.guarantee * *claims.upper_bound;
  if (may_be_negative(context.problem) && !is_certified) claims.guarantee.reset();

  const Counters& counters = context.counters;
  Solution solution{.sequence = counters.sequence,
                    .elements = context.ground.size(),
                    .algorithm = context.problem.algorithm,
                    .ids = {},
                    .value = claims.value,
                    .upper_bound = claims.upper_bound,
                    .guarantee = claims.guarantee,
                    .queries = counters.queries,
                    .changes = counters.changes,
                    .digest = hash_words(counters.streams, counters.draws, counters.history_hash)};
  for (const Slot slot : selection) {
    solution.ids.emplace_back(context.ground.id_text(slot));
    solution.digest = hash_words(context.ground.sequence(slot), 0, solution.digest);
  }
  return solution;
}

}  // namespace dynsub::engine
