#include "engine/algorithms/bounds/descent.h"

#include <cmath>

namespace dynsub::engine {

double descend(Dual& dual, Descent descent, Monitor monitor) {
  constexpr std::size_t most_idle = 4;  // Steps with no new low, after which they get shorter.
  constexpr double least_pace = 1e-4;
  double least = HUGE_VAL;
  for (std::size_t step = 0, idle = 0;; ++step) {
    monitor.report("tightening", step, descent.steps);
    if (const double bound = dual.evaluate(); bound < least) {
      least = bound;
      idle = 0;
      dual.keep();
    } else if (++idle % most_idle == 0) {
      descent.pace *= 0.6;
    }
    const bool has_ended = step == descent.steps || least <= descent.enough || std::isinf(least) ||
                           descent.pace < least_pace;
    if (has_ended || !dual.step(descent.pace * (least - descent.value))) return least;
  }
}

}  // namespace dynsub::engine
