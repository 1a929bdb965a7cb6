#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "dynsub/problem.h"
#include "dynsub/solution.h"

namespace dynsub {

/// The figures of one selection.
struct SelectionOverview {
  std::string name;
  Problem problem;
  Solution solution;  ///< With no ids, no digest and no shortfall.
  Structure structure;
  std::size_t chosen = 0;
  std::size_t groups = 0;  ///< Under `each_group`.
};

/// The figures of all of a store's selections, after one update.
struct Overview {
  Sequence sequence = 0;
  std::size_t elements = 0;
  std::vector<SelectionOverview> selections;  ///< In the order of their names.
};

}  // namespace dynsub
