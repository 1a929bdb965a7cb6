#pragma once

#include <absl/functional/function_ref.h>

#include <vector>

#include "engine/core/solve_once.h"

namespace dynsub::engine {

/// What looks wrong with a call of `select` that solves for so many elements at a time, or will
/// take very long.
[[nodiscard]] std::vector<Note> notes_before(const Candidates& candidates, std::size_t at_a_time,
                                             const Problem& problem, const SelectOptions& options);

/// What looks wrong with its selection.
[[nodiscard]] std::vector<Note> notes_on(const Candidates& candidates, const Problem& problem,
                                         const Selected& selected);

/// See <dynsub/similarities.h>.
[[nodiscard]] double median_gamma(std::size_t count,
                                  absl::FunctionRef<std::vector<float>(std::size_t)> vector_of);

}  // namespace dynsub::engine
