#pragma once

#include "engine/algorithms/table.h"

namespace dynsub::engine {

/// `auto` for a problem with no constraint.
MakeAlgorithm make_local_search;

}  // namespace dynsub::engine
