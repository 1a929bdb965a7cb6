#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>

namespace dynsub {

/// The set function to maximize. Make one with the functions below.
struct Objective {
  std::string name{};
};

/// The sum over items of the largest weight that a chosen element gives the item.
inline Objective coverage() { return {.name = "coverage"}; }

/// The weight from chosen elements to the ids in their items that are not chosen. Not monotone.
inline Objective cut() { return {.name = "cut"}; }

/// The chosen elements' scores alone.
inline Objective additive() { return {.name = "additive"}; }

/// Which sets may be chosen. `k` combines with quotas or with `forest`.
struct Constraint {
  /// The most elements in all.
  std::optional<std::size_t> k{};
  /// The most elements of each group that `quotas` does not name.
  std::optional<std::size_t> per_group{};
  /// The most elements of each named group.
  std::map<std::string, std::size_t> quotas{};
  /// The chosen elements' `ends` form no cycle.
  bool forest = false;
};

inline Constraint at_most(std::size_t k) { return {.k = k}; }
inline Constraint per_group(std::size_t limit, std::optional<std::size_t> k = std::nullopt) {
  return {.k = k, .per_group = limit};
}
inline Constraint forest(std::optional<std::size_t> k = std::nullopt) {
  return {.k = k, .forest = true};
}
inline Constraint unconstrained() { return {}; }

/// Settings that each concern one algorithm. The others ignore them.
struct Tuning {
  /// `auto`: the share by which the certified ratio may sink before it solves again.
  double tolerance = 0.01;
  /// `buckets`: how many random orders Peeling samples to size a batch.
  std::size_t peeling_orders = 10;
  /// `sqrt-sampling`: run about log n independent copies, and drop those that overspend.
  bool independent_copies = false;
  /// `non-monotone`: the thresholding algorithm, "leveling" or "recursive-sampling".
  std::string base = "leveling";
  /// `non-monotone`: how the first solution is thinned, "double-greedy" or "uniform".
  std::string subset = "double-greedy";
};

/// With the updates, this decides every result. A store keeps it for good.
struct Problem {
  Objective objective{};
  Constraint constraint{};
  /// Allows negative scores, which make any objective non-monotone.
  bool costs = false;
  std::string algorithm = "auto";
  /// The spacing of the guesses of the optimum. Smaller is closer to the proven ratio, and slower.
  double epsilon = 0.15;
  std::uint64_t seed = 0;
  Tuning tuning{};
};

}  // namespace dynsub
