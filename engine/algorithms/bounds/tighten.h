#pragma once

#include <span>

#include "engine/algorithms/bounds/point_prices.h"

namespace dynsub::engine {

/// Whether prices can bound the optimum of this problem's fixed function. For points, that compares
/// every element with every one of them, and so waits to be asked for thoroughly.
[[nodiscard]] bool can_tighten(const Problem& problem, Care care);

/// For such a problem, an upper bound that is no worse than one that is `known`. It is true
/// whatever is `chosen`, and tighter if that is a good selection, whose value is given too. It
/// leaves no trace in the context. A quick search takes about as long as it did to take the
/// elements in.
[[nodiscard]] double tighten(Context& context, std::span<const Slot> chosen, double value,
                             double known, Care care, const Monitor& monitor);

}  // namespace dynsub::engine
