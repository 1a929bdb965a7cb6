#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// Elements such that each of a catalogue's is within the threshold of one of them, or of a given
/// one, or is one of them.
struct Cover {
  std::vector<Slot> kept;      ///< In the order in which greedy took them.
  std::vector<Served> served;  ///< By slot: the nearest kept one, unless a given one is as near.
  std::size_t fewest = 0;      ///< No cover has fewer elements.
};

/// Keeps few elements or, if `cheapest`, a small total of their sizes.
[[nodiscard]] Cover cover_greedily(Catalogue& catalogue, bool cheapest = false,
                                   std::size_t memory_bytes = SIZE_MAX);

}  // namespace dynsub::engine
