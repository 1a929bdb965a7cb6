#pragma once

#include "dynsub/select.h"
#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// `select` for facility location or medoids over the whole of a new view.
[[nodiscard]] Selected select_exemplars(Context& context, const SelectOptions& options);
/// The same under the constraint `within`.
[[nodiscard]] Selected select_cover(Context& context, const SelectOptions& options);
/// About the most memory that either needs, besides `bytes_to_hold`.
[[nodiscard]] double bytes_to_select_exemplars(Shape shape, const Problem& problem,
                                               const SelectOptions& options);

}  // namespace dynsub::engine
