#pragma once

#include "storage/state/recovery.h"

// How a read-only state catches up with a writer.

namespace dynsub::storage {

/// Applies the batches of `Database::followed` that come next, up to that update. Returns false at
/// a gap.
bool apply_followed(const Database& database, State& state, Sequence last = end_of_log);

/// How a state stands to a later opening of its store.
enum class Relation {
  on_the_way,
  to_be_loaded,  ///< The log cannot bring it there, or that would be more work.
  undone         ///< The store lacks some of its updates, or has others in their place.
};
[[nodiscard]] Relation relation_of(const State& state, const Recovered& later);

/// Brings a state there that is on the way. Whatever the writer has dropped, the updates after
/// `kept` and their moves stay at hand, as far as the `earlier` database had them.
void catch_up(State& state, const Database& earlier, const Recovered& later, Sequence kept);

}  // namespace dynsub::storage
