#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "dynsub/element.h"

namespace dynsub {

/// How far to trust a value that comes from samples, as that of `influence` does.
struct Uncertainty {
  double error = 0;           ///< The true value is within this of the reported one.
  double probable_bound = 0;  ///< No allowed selection has a higher true value.
  double confidence = 0;      ///< The probability with which each of those two holds.
  std::size_t samples = 0;    ///< That the selection was chosen on. The value comes from others.

  bool operator==(const Uncertainty&) const = default;
};

/// The selection after one update. It is a copy: later updates do not change it.
struct Solution {
  Sequence sequence = 0;     ///< Updates applied.
  std::size_t elements = 0;  ///< Live elements.
  std::string algorithm;
  std::vector<std::string> ids;       ///< The chosen elements.
  double value = 0;                   ///< The objective's value on them.
  std::optional<double> upper_bound;  ///< Proven to be at least the optimum, up to rounding.
  std::optional<double> guarantee;    ///< The proven ratio to the optimum that applies now.
  std::uint64_t queries = 0;          ///< Marginal gains, losses and independence tests so far.
  std::uint64_t changes = 0;          ///< Elements that have entered or left the selection so far.
  std::uint64_t digest = 0;  ///< A hash of the updates, the random counters and the selection.
  /// If fewer than k are chosen, a sentence that says why. Otherwise it is empty.
  std::string shortfall{};
  /// Whether `guarantee` holds only on average over the seeds, so that this selection may be worse.
  bool guarantee_is_expected = false;
  std::optional<double> spent{};  ///< With a budget, the sum of the chosen elements' sizes.
  /// For medoids, the total distance. The value is the chosen elements' scores less this.
  std::optional<double> distance{};
  std::optional<double> within{};         ///< The constraint's threshold, if it has one.
  std::optional<Uncertainty> estimate{};  ///< If the value is only an estimate.

  bool operator==(const Solution&) const = default;
};

/// A selection in the order in which greedy would take it from among itself, so that its first few
/// are a good smaller selection.
struct RankedSelection {
  std::vector<std::string> ids;
  std::vector<double> gains;  ///< What each adds to those before it. They add up to the value.

  bool operator==(const RankedSelection&) const = default;
};

/// Which chosen element stands for each element. That is its *exemplar*: the most similar one, and
/// among equals the one that is listed first. An element has none if a given element is at least
/// as similar or, unless they are medoids, if no similarity is positive.
struct Assignments {
  static constexpr std::size_t none = SIZE_MAX;

  // An entry for each element, the oldest first.
  std::vector<std::string> ids;
  std::vector<std::size_t> exemplars;  ///< A place in `chosen`, or `none`.
  std::vector<float> similarities;     ///< 0 where there is none. For medoids, minus the distance.

  // An entry for each chosen element, in the order of `Solution::ids`.
  std::vector<std::string> chosen;
  std::vector<std::size_t> counts;  ///< The elements that it stands for: its weight in a subset.
  std::vector<double> weights{};    ///< The sum of their weights, which takes the place of that.

  bool operator==(const Assignments&) const = default;
};

/// How the selection moved. An id whose chosen element was replaced by another is in both lists.
struct Changes {
  std::vector<std::string> entered;
  std::vector<std::string> left;
};

/// How one update moved one selection or, under `each_group`, one group's part of it. Both lists
/// are sorted, and no id is in both.
struct FeedEntry {
  Sequence sequence = 0;
  std::string name;
  std::optional<std::string> group;
  std::vector<std::string> entered;
  std::vector<std::string> left;

  bool operator==(const FeedEntry&) const = default;
};

/// The size of what the engine holds. Counts are summed over the algorithm's instances.
struct Structure {
  std::size_t names = 0;               ///< Distinct ids, items, groups and ends in use.
  std::uint64_t absent_deletions = 0;  ///< Deletions so far of an id that was not live.
  std::string regime;                  ///< For `auto`, what keeps the selection good just now.
  std::size_t instances = 0;           ///< One for each guess of the optimum, for most algorithms.
  std::size_t levels = 0;
  std::size_t chosen = 0;          ///< Elements that the levels have chosen.
  std::size_t buckets = 0;         ///< Candidate sets that are not empty.
  std::size_t candidates = 0;      ///< Elements in them.
  std::size_t buffered = 0;        ///< Insertions that some level has not yet absorbed.
  std::size_t given = 0;           ///< Live elements that are given.
  std::optional<std::size_t> k{};  ///< The size limit now, which a `Solve` may have changed.

  bool operator==(const Structure&) const = default;
};

}  // namespace dynsub
