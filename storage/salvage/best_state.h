#pragma once

#include <memory>

#include "storage/salvage/remains.h"
#include "storage/state/recovery.h"

namespace dynsub::storage {

struct BestState {
  std::unique_ptr<State> state;
  /// Whether its elements are proven to be those that were live after its last update.
  bool is_exact = true;
  std::uint64_t missing_elements = 0;
  std::uint64_t missing_selections = 0;
  Sequence history_from = 1;
  /// The last update that any record speaks of.
  Sequence last_known = 0;
};

/// The latest state that the remains prove, from a checkpoint, from its elements alone or from the
/// seed. Only if that would throw away elements that are still readable, it makes do with those.
[[nodiscard]] BestState best_state(Remains& remains, const Problem& problem,
                                   engine::Resources resources);

}  // namespace dynsub::storage
