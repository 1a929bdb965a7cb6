#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "dynsub/problem.h"
#include "engine/algorithms/algorithm.h"

namespace dynsub::engine {

struct Context;

/// The problems that an algorithm is for. A size limit is a matroid too.
enum class Scope {
  monotone_size_limit,
  monotone_matroid,
  size_limit,
  constrained,
  unconstrained,
  everything
};

using MakeAlgorithm = std::unique_ptr<Algorithm>(Context& context);

struct AlgorithmEntry {
  std::string_view name;
  /// Raise it whenever the choices or the saved sections change, also through a shared part.
  std::uint32_t revision;
  Scope scope;
  MakeAlgorithm* make;
  double epsilon_bound = 1;
};

[[nodiscard]] std::span<const AlgorithmEntry> algorithm_table();
[[nodiscard]] bool fits(const AlgorithmEntry& algorithm, const Problem& problem);

/// Throws `invalid_problem`, naming the algorithms that fit, if the problem's own does not.
[[nodiscard]] const AlgorithmEntry& algorithm_of(const Problem& problem);

MakeAlgorithm make_auto, make_buckets, make_buffered_levels, make_leveling, make_sqrt_sampling,
    make_recursive_sampling, make_swapping, make_threshold_swapping, make_non_monotone,
    make_live_exemplars, make_usm_incremental, make_usm_decremental, make_usm_expiring;

/// The guarantee of `non-monotone`, which `auto` needs before it has made one.
[[nodiscard]] double non_monotone_ratio(const Problem& problem);

}  // namespace dynsub::engine
