#pragma once

#include "dynsub/problem.h"

namespace dynsub::engine {

struct Filter;

/// Whether it has a custom objective or matroid. A valid batch can then still fail.
[[nodiscard]] bool has_user_code(const Problem& problem);

/// `validate_problem`, less the demands that only an engine or a store makes. Any algorithm that
/// would fit the problem with reference points may be named, and plays no part.
void validate_for_select(const Problem& problem);

/// Throws `invalid_problem`.
void validate_filter(Filter filter);

/// Stands in for reference points that are yet to come.
[[nodiscard]] std::vector<std::vector<float>> one_point_for(const Problem& problem);

}  // namespace dynsub::engine
