#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "dynsub/element.h"
#include "dynsub/problem.h"

namespace dynsub {

/// A place where an objective lacks a property that the algorithms rely on.
struct Violation {
  enum class Kind {
    not_submodular,  ///< The element gains more against the larger set than against the smaller.
    not_monotone,    ///< It lowers the value of the larger set, which here is the smaller too.
  };

  Kind kind = Kind::not_submodular;
  std::string element;
  std::vector<std::string> smaller;  ///< The ids of a subset of `larger`.
  std::vector<std::string> larger;
  double gain_against_smaller = 0;
  double gain_against_larger = 0;
  std::string message;  ///< All of that in a sentence.
};

struct CheckOptions {
  std::size_t samples = 1000;
  std::size_t largest_set = 10;
  std::uint64_t seed = 0;
};

/// Samples sets of `elements`, and returns the violation of each kind with the smallest sets that
/// it found. Monotonicity is checked only if the objective claims it. Finding none proves nothing.
[[nodiscard]] std::vector<Violation> check_objective(const Objective& objective,
                                                     std::span<const Element> elements,
                                                     CheckOptions options = {});

}  // namespace dynsub
