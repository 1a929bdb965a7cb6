#pragma once

#include "engine/core/select_input.h"

namespace dynsub::engine {

/// `select` for facility location over the whole collection. The problem must be valid.
[[nodiscard]] Selected select_exemplars(const Problem& problem, Collection& collection,
                                        const SelectOptions& options);

}  // namespace dynsub::engine
