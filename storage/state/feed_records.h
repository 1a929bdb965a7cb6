#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"

namespace dynsub::storage {

/// The feed of changes: the moves that checkpoints have written, and the later ones, which the
/// Core derives again whenever it redoes the log. Now and then a checkpoint also writes all the
/// picks, so that finding those of any update costs about as much as listing them.
class FeedRecords {
 public:
  /// Return false to stop.
  using Visitor = std::function<bool(const engine::Move&)>;

  /// Goes on from the checkpoint after this update. A follower may keep the moves that it has had
  /// since an earlier one, which the writer may have dropped.
  void resume(const FeedHead& head, Sequence checkpoint, std::optional<Sequence> keeps_since = {});
  /// Forgets all moves so far. The Core's picks are what they led to.
  void restart(const engine::Core& core);
  /// The same at a break, where they may not be. The new epoch follows from the state, so a reader
  /// finds the same one as the writer.
  void restart_at_break(const engine::Core& core);
  void set_epoch(std::uint64_t epoch) { head_.epoch = epoch; }
  /// For a follower: takes into memory the moves since that update, as far as the feed has them.
  void hold_since(const Database& database, Sequence since);
  /// Adds the records so far to the changes of a new database.
  void copy_records(const Database& database, Database::Changes& changes) const;

  /// Adds to `changes` all that is new, and from then on takes that for written.
  FeedHead prepare(const engine::Core& core, Database::Changes& changes);

  /// With the counts up to date.
  [[nodiscard]] FeedHead head() const;
  /// The earliest `since` that `read` takes.
  [[nodiscard]] Sequence earliest() const { return std::min(head_.since, journal_since_); }
  /// Visits the moves of later updates. These two throw `damaged` if a record is missing.
  void read(const Database& database, Sequence since, const Visitor& visit) const;
  /// The picks after an update from `head().since` on, as `NamedSelection::first_moves` gives them.
  [[nodiscard]] std::vector<engine::Move> picks_at(const Database& database, Sequence sequence,
                                                   const std::optional<std::string>& name) const;

  /// Has the moves after some update that is no later than the checkpoint.
  engine::Journal journal;

 private:
  void write_picks(Sequence sequence, const std::vector<engine::Move>& picks,
                   Database::Changes& changes);
  void write_moves(Database::Changes& changes);
  [[nodiscard]] bool read_records(const Database& database, Sequence since,
                                  const Visitor& visit) const;
  [[nodiscard]] std::span<const engine::Move> journal_after(Sequence since) const;

  FeedHead head_;
  Sequence written_ = 0;  // The records are complete up to this update.
  Sequence journal_since_ = 0;
  std::optional<std::vector<engine::Move>> first_picks_;  // After a restart, until it is written.
};

/// The first moves of every selection.
[[nodiscard]] std::vector<engine::Move> all_picks(const engine::Core& core);

}  // namespace dynsub::storage
