#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "dynsub/engine.h"

namespace dynsub {

struct SelectOptions {
  /// The most memory for cached similarities.
  std::size_t cache_bytes = EngineOptions().cache_bytes;
  /// Called often, with the stage of the work and how far that is. It may throw to stop the work.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress{};
};

struct Selected {
  Solution solution;
  std::vector<std::size_t> indices;  ///< Of `solution.ids`, among the elements that were given.
  std::vector<double> gains;         ///< What each adds to those before it.
};

/// Solves once, for a collection that does not change: by lazy greedy, with ties to the earlier
/// element, or by local search if there is no constraint. The problem's algorithm plays no part.
///
/// If `facility_location` has no reference points, they are the elements' own vectors, or a seeded
/// sample of 2,048 if there are more than 5,000.
[[nodiscard]] Selected select(Problem problem, std::span<const Element> elements,
                              const SelectOptions& options = {});

}  // namespace dynsub
