#pragma once

#include "engine/algorithms/parts/ladder.h"

namespace dynsub::engine {

/// The two τ-thresholding algorithms, for one guess. `non-monotone` is built on either.
std::unique_ptr<Instance> make_leveling(Context& context, Guess guess);
std::unique_ptr<Instance> make_recursive_sampling(Context& context, Guess guess);

}  // namespace dynsub::engine
