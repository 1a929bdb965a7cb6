#pragma once

#include <functional>
#include <span>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// Throws `invalid_problem` unless the objective has a similarity to assign elements by.
void require_similarity(const Problem& problem);

/// The exemplars of the live elements: as `served` has them, if it does, and otherwise by comparing
/// each element with the chosen ones.
[[nodiscard]] Assignments assign(const Context& context, std::span<const Slot> chosen,
                                 const Monitor& monitor,
                                 const std::function<std::optional<Served>(Slot)>& served = {});

}  // namespace dynsub::engine
