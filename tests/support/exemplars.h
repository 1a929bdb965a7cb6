#pragma once

#include <vector>

#include "tests/support/support.h"

// Facility location over a whole collection, from its definition. It is here, and not with the
// tests, so that it is compiled with optimization.

namespace dynsub::test {

/// Fails unless each element has a most similar exemplar, and the counts and the value agree.
void check_assignments(const Problem& problem, const Collection& collection,
                       const Solution& solution, const Assignments& assignments);

/// What greedy picks from the candidates, judged on all the elements.
struct Greedy {
  std::vector<std::size_t> indices;
  std::vector<double> gains;
  double value = 0;
};
Greedy plain_greedy(const Problem& problem, const std::vector<Element>& elements,
                    std::vector<std::size_t> candidates);

/// The most that one more allowed element would add.
double best_addition(const Problem& problem, const std::vector<Element>& live,
                     const std::vector<Element>& chosen);

}  // namespace dynsub::test
