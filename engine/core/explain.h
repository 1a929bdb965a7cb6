#pragma once

#include <span>
#include <string>

#include "dynsub/explanation.h"
#include "engine/algorithms/context.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {

/// The standing and the figures of an element of the view. It counts queries.
[[nodiscard]] Explanation explain(Context& context, std::span<const Slot> selection, Slot slot,
                                  const Monitor& monitor);

/// It has an obstacle only if the tags do not match.
[[nodiscard]] Explanation explain_filter(Filter filter, const Tags& tags);

/// See `Explanation::reason`.
[[nodiscard]] std::string reason_for(const Explanation& why, const Problem& problem);

}  // namespace dynsub::engine
