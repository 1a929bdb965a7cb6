#pragma once

#include <memory>

#include "dynsub/store.h"
#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/state/checkpoint.h"
#include "storage/state/log.h"
#include "storage/state/log_tail.h"

namespace dynsub::storage {

/// A store's state in memory: the checkpoint with the log's tail redone. It never moves, because
/// the Core reports its changes to `feed` and `checkpoints`.
struct State {
  /// A new store's.
  State(const Problem& problem, const engine::Resources& resources);
  /// Redoes the log up to update `last`, which must not be before the checkpoint.
  State(const Database& database, const Problem& problem, const engine::Resources& resources,
        Sequence last = end_of_log);

  void apply(const LoggedBatch& batch);

  FeedRecords feed;
  engine::Core core;
  Checkpoints checkpoints{core};
  Marks marks;
  Recovery recovery;
};

struct Recovered {
  std::unique_ptr<LogTail> tail;
  std::unique_ptr<Database> database;  ///< Read-only.
  std::unique_ptr<State> state{};      ///< Null unless it was loaded.
  Problem problem{};
  Head head{};
  Recovery recovery{};
  Sequence synced = 0;

  [[nodiscard]] Sequence last() const { return recovery.checkpoint + recovery.replayed; }
};

enum class Opening { with_state, head_only };

/// Reads a store without changing a file, also beside a live writer. Either the log has every
/// update that was synced, or this throws. `expected`, if given, must be the stored problem.
[[nodiscard]] Recovered recover(const Folder& folder, const Problem* expected,
                                const engine::Resources& resources,
                                Opening opening = Opening::with_state);

}  // namespace dynsub::storage
