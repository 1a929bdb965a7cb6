#pragma once

#include <functional>

#include "dynsub/select.h"

namespace dynsub::engine {

/// The shortest greedy prefix that is worth `share` of `everything`, within the problem's
/// constraint. `select_greedily` is called with size limits of at most `count`.
[[nodiscard]] Selected select_until(const Problem& problem, std::size_t count, double share,
                                    double everything,
                                    const std::function<Selected(std::size_t k)>& select_greedily);

/// The same for a small total of the `sizes`. `select_within` solves under a budget.
[[nodiscard]] Selected select_cheapest(std::span<const double> sizes, double share,
                                       double everything,
                                       const std::function<Selected(double budget)>& select_within);

}  // namespace dynsub::engine
