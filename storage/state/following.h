#pragma once

#include "storage/state/recovery.h"

// How a read-only state catches up with a writer.

namespace dynsub::storage {

/// Applies the batches of `Database::followed` that come next. Returns whether none is left over.
bool apply_followed(const Database& database, State& state);

/// Whether the state is on the way to that of a later opening, and redoing the log pays.
[[nodiscard]] bool can_catch_up(const State& state, const Recovered& later);
/// Brings it there. It keeps the feed's moves since update `seen`, also if the writer has not.
void catch_up(State& state, const Recovered& later, Sequence seen);

}  // namespace dynsub::storage
