#pragma once

#include <absl/functional/function_ref.h>

#include <optional>
#include <vector>

#include "dynsub/select.h"
#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// For a call of `select` that compares all pairs, if that will take long. Other objectives than
/// those of exemplars compare them in floats, and reference points would spare that.
[[nodiscard]] std::optional<Note> note_on_all_pairs(Shape shape, bool are_exemplars);

/// What looks wrong with a selection from a collection that has lost no element.
[[nodiscard]] std::vector<Note> notes_on(const Collection& collection, const Problem& problem,
                                         const Selected& selected);

/// See <dynsub/similarities.h>.
[[nodiscard]] double median_gamma(std::size_t count,
                                  absl::FunctionRef<std::vector<float>(std::size_t)> vector_of);

}  // namespace dynsub::engine
