#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/streams.h"

// Budgets, minimums, given elements, relevance, sums and a changing k, alone and together.

namespace dynsub::test {

struct Combination {
  Problem problem;
  bool has_given = false;
  bool changes_k = false;

  [[nodiscard]] std::string describe() const;
  [[nodiscard]] std::vector<Update> stream(std::uint64_t seed, StreamShape shape = {}) const;
};

/// Each objective meets each constraint, and any two of all these features meet somewhere.
std::vector<Combination> every_combination();

/// Follows the updates, and judges selections from the definitions in the manual.
class Judge {
 public:
  explicit Judge(Problem problem) : problem_(std::move(problem)) {}

  void apply(const Update& update) { apply_any(widened(update)); }
  void apply_any(const AnyUpdate& update);

  /// With the present k.
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Collection& collection() const { return collection_; }

  /// Fails unless the selection is allowed and its value is true.
  void check(const Solution& solution) const;
  /// By brute force.
  [[nodiscard]] double optimum() const;
  /// As `check`, and its claims against brute force. Returns its share of the optimum.
  [[nodiscard]] double check_against_optimum(const Solution& solution) const;

 private:
  Problem problem_;
  Collection collection_;
};

}  // namespace dynsub::test
