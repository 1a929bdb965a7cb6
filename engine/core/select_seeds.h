#pragma once

#include "dynsub/select_options.h"
#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// `solve_once` for influence.
[[nodiscard]] Selected select_seeds(Context& context, const SelectOptions& options);

}  // namespace dynsub::engine
