#pragma once

#include "dynsub/problem.h"

// User code for the tests. Each has its function, and its incremental form too if asked.

namespace dynsub::test {

/// The number of distinct bytes in the elements' `data`.
Objective distinct_bytes(bool is_incremental);

/// At most one element for each length of `data`.
Constraint distinct_lengths(bool is_incremental, std::optional<std::size_t> k = std::nullopt);

}  // namespace dynsub::test
