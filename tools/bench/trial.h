#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "dynsub/batch.h"
#include "dynsub/engine.h"
#include "engine/base/resources.h"

namespace dynsub::bench {

/// An algorithm or a baseline, and the problem as it runs it.
struct Contender {
  std::string name;
  Problem problem;
};

/// With commas between them.
[[nodiscard]] std::string baseline_names();

/// Throws `invalid_problem`, naming those that fit the problem, if this one does not.
[[nodiscard]] Contender contender_named(const std::string& name, Problem problem);

struct Workload {
  std::span<const AnyUpdate> updates;
  /// After them, this many times, the chosen element that is worth most alone is deleted.
  std::uint64_t chosen_deletions = 0;
  /// How many evenly spaced points to compare with a solve from scratch at.
  std::uint64_t samples = 0;
  engine::Resources resources;
  /// Told the updates done, now and then.
  std::function<void(std::uint64_t)> progress{};
};

/// What one algorithm did on one workload, in memory. Solving from scratch is not counted.
struct Trial {
  std::uint64_t updates = 0;
  double value_sum = 0;  ///< Over all updates.
  std::vector<double> sampled_values;
  std::vector<double> scratch_values;
  std::uint64_t queries = 0;
  std::uint64_t changes = 0;
  std::vector<float> seconds;  ///< Of each update.
};

/// `scratch_values` are those of an earlier trial of this problem, if there was one.
/// Throws `invalid_update` if the algorithm does not take the workload.
[[nodiscard]] Trial run_trial(const Contender& contender, const Workload& workload,
                              const std::vector<double>& scratch_values = {});

}  // namespace dynsub::bench
