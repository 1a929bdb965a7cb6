#pragma once

#include "dynsub/select.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// See `Engine::select`. It only reads the collection.
[[nodiscard]] Selected select_live(const Collection& collection, Problem problem,
                                   SelectOptions options);

}  // namespace dynsub::engine
