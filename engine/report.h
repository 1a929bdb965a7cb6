#pragma once

#include <optional>
#include <span>

#include "dynsub/solution.h"
#include "engine/context.h"

namespace dynsub::engine {

/// What an algorithm says of its selection, taking f to be submodular and never negative.
struct Claims {
  double value = 0;
  std::optional<double> upper_bound;
  std::optional<double> guarantee;
};

/// The selection as users get it, with only the claims that hold for this objective.
[[nodiscard]] Solution report(const Context& context, std::span<const Slot> selection,
                              Claims claims);

}  // namespace dynsub::engine
