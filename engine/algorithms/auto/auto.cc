// Until certified repair exists, `auto` is the paper algorithm that fits the problem.

#include "engine/algorithms/table.h"
#include "engine/constraints/matroid.h"
#include "engine/context.h"

namespace dynsub::engine {

std::unique_ptr<Algorithm> make_auto(Context& context) {
  const Problem& problem = context.problem;
  if (needs_matroid(problem.constraint)) return make_swapping(context);
  if (!problem.constraint.k) return make_usm_expiring(context);
  return is_monotone(problem) ? make_buffered_levels(context) : make_non_monotone(context);
}

}  // namespace dynsub::engine
