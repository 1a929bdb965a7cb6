#pragma once

#include <span>
#include <vector>

#include "dynsub/solution.h"
#include "engine/ground/collection.h"

// How the groups under `each_group` are reported together. There must be at least one.

namespace dynsub::engine {

/// The picks follow each other, and the values and the bounds add up.
[[nodiscard]] Solution union_of(std::vector<Solution> groups);

/// `members` has the elements of each group, oldest first.
[[nodiscard]] Assignments union_of(std::vector<Assignments> groups, const Collection& collection,
                                   std::span<const std::vector<Handle>> members);

}  // namespace dynsub::engine
