#pragma once

#include <span>

#include "engine/algorithms/bounds/point_prices.h"
#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// A bound on the optimum that compares no pair: every point served as well as it could be.
[[nodiscard]] double loose_bound(Catalogue& catalogue);

/// A bound from one pass over all pairs. It is true whatever is `chosen`, and tighter if that is a
/// good selection, whose value is given too. It is no worse than one that is `known`.
[[nodiscard]] double tight_bound(Catalogue& catalogue, std::span<const Slot> chosen, double value,
                                 double known, Care care);

/// A bound on similarities that were rounded to floats, raised to hold for the unrounded ones too.
[[nodiscard]] double with_rounding(const Catalogue& catalogue, double bound);

/// About the most memory that `tight_bound` needs.
[[nodiscard]] double bytes_to_certify(Shape shape);

/// The others are about gains. This turns one into a bound on `true_value`.
[[nodiscard]] double true_bound(const Catalogue& catalogue, double bound);

}  // namespace dynsub::engine
