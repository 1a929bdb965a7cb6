#pragma once

#include <optional>
#include <span>

#include "dynsub/solution.h"
#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// What an algorithm says of its selection, taking f to be submodular and never negative.
struct Claims {
  double value = 0;
  std::optional<double> upper_bound;
  std::optional<double> guarantee;
  bool is_maximal = false;  ///< No allowed element would add value.
  bool is_guarantee_expected = false;

  /// Takes an upper bound, and the ratio that it shows.
  void certify(double bound);
};

/// The selection as users get it, with only the claims that hold for this objective.
[[nodiscard]] Solution report(const Context& context, std::span<const Slot> selection,
                              Claims claims);

}  // namespace dynsub::engine
