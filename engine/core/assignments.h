#pragma once

#include <span>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// Throws `invalid_problem` unless the objective has a similarity to assign elements by.
void require_similarity(const Problem& problem);

/// The exemplars of the live elements: as `algorithm` keeps them, if it does, and otherwise by
/// comparing each element with the chosen ones.
[[nodiscard]] Assignments assign(const Context& context, std::span<const Slot> chosen,
                                 const StageProgress& progress,
                                 const Algorithm* algorithm = nullptr);

/// Adds an element, whose exemplar has this place in `assignments.chosen`.
void add_assignment(Assignments& assignments, std::string_view id, std::size_t place,
                    float similarity);

}  // namespace dynsub::engine
