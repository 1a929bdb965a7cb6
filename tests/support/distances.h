#pragma once

#include <vector>

#include "tests/support/support.h"

// Medoids and facility location over a whole collection, with weights and given elements, from
// their definitions.

namespace dynsub::test {

/// The similarity, or 0 if that is more; or for medoids minus the distance.
[[nodiscard]] double closeness(const Problem& problem, const Element& one, const Element& other);

/// The largest closeness to one of these, or what stands for none.
[[nodiscard]] double closest(const Problem& problem, const Element& point,
                             const std::vector<Element>& servers);

[[nodiscard]] std::vector<Element> given_among(std::vector<Element> live);

[[nodiscard]] double weighted_value(const Problem& problem, const std::vector<Element>& live,
                                    const std::vector<Element>& chosen);
/// By brute force.
[[nodiscard]] double weighted_optimum(const Problem& problem, const std::vector<Element>& live);

/// Fails unless each element has its nearest pick, and the counts and the weights agree.
void check_nearest(const Problem& problem, const Collection& collection,
                   const Assignments& assignments);

}  // namespace dynsub::test
