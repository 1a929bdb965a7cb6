#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/exemplars/layout.h"

namespace dynsub::engine {

/// About `size` candidates that are worth a trial, or all if there are hardly more. None is chosen.
[[nodiscard]] std::vector<Slot> choose_pool(Catalogue& catalogue, const Layout& layout,
                                            std::size_t size, Random& random);

}  // namespace dynsub::engine
