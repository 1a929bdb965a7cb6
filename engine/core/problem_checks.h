#pragma once

#include "dynsub/problem.h"

namespace dynsub::engine {

/// `validate_problem`, less the demands that only an engine or a store makes. Any algorithm that
/// would fit the problem with reference points may be named, and plays no part.
void validate_for_select(const Problem& problem);

/// Stands in for reference points that are yet to come.
[[nodiscard]] std::vector<std::vector<float>> one_point_for(const Problem& problem);

}  // namespace dynsub::engine
