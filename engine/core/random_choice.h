#pragma once

#include <absl/functional/function_ref.h>

#include <cstddef>
#include <span>

#include "engine/algorithms/context.h"

namespace dynsub::engine {

class Chain;

/// The mean value of a few allowed selections of `size` elements, each taken in a random order.
/// Under a budget, they have as many as fit. It leaves the counters as they are.
[[nodiscard]] double value_of_random_choice(
    Context& context, std::size_t size,
    absl::FunctionRef<double(std::span<const Slot>, Random&)> value_of);
/// The same, as valued by a chain that has taken the given elements. It changes the chain.
[[nodiscard]] double value_of_random_choice(Context& context, std::size_t size, Chain& chain);

}  // namespace dynsub::engine
