#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"
#include "storage/state/definition_records.h"
#include "storage/state/element_records.h"
#include "storage/state/feed_records.h"

namespace dynsub::storage {

/// Loads the checkpoint, and knows it well enough to write only what has changed since.
///
/// `ElementRecords` does that for the elements. The algorithm's sections are cut into chunks, and
/// a chunk is written if its hash differs from the stored one. So no algorithm has to track what
/// it changed, and none can get that wrong.
class Checkpoints {
 public:
  /// For a database that has no checkpoint yet. `elements` must hear of the Core's changes.
  explicit Checkpoints(const engine::Core& core) : elements(core) {}
  /// Says what the first checkpoint is to say of its past.
  void start(Sequence history_from, bool rebuilt) {
    head_.history_from = history_from;
    head_.rebuilt = rebuilt;
  }

  /// Loads into a new Core, checking each family's tally. Returns the queries that took. A
  /// selector whose sections are of another revision is rebuilt from its elements instead.
  std::uint64_t load(const Database& database, engine::Core& core);

  /// How many bytes to set aside for the next checkpoint, after `logged` bytes of updates. This is
  /// a generous guess with a cap: untouched room takes no memory, and outgrowing it costs a copy.
  [[nodiscard]] std::size_t room_for_next(std::size_t logged) const;

  /// Adds to `changes` all that brings the checkpoint up to the Core's state, and from then on
  /// takes them for written. See `ElementRecords` for `folds_all`.
  void prepare(const engine::Core& core, const Marks& marks, FeedRecords& feed,
               Database::Changes& changes, bool folds_all = false);
  /// For a follower, whose state has been through this one. It can write none from then on.
  void follow(Head head) { head_ = std::move(head); }

  /// Adds to `changes` the deletion of the whole log. `prepare` must follow.
  void drop_history(const engine::Core& core, Database::Changes& changes);

  /// Whether the work since the last checkpoint has paid for going through the sections again.
  /// Going by that keeps the amortized cost of checkpoints constant, and recovery bounded by the
  /// state.
  [[nodiscard]] bool is_due(const engine::Core& core) const;

  [[nodiscard]] const Head& head() const { return head_; }
  /// Whether loading rebuilt a selector, and no checkpoint has been made since.
  [[nodiscard]] bool is_outdated() const { return is_outdated_; }

  ElementRecords elements;

 private:
  using Hashes = std::map<std::string, std::uint64_t>;  // Of each stored chunk, by its key.

  engine::Sections load_sections(const Database& database);
  void prepare_sections(const engine::Sections& sections, Database::Changes& changes);
  void check_tally(Column column, const Tally& found);

  Head head_;
  std::array<Hashes, engine::families.size()> chunks_;
  DefinitionRecords definitions_;
  std::uint64_t words_ = 0;
  std::uint64_t queries_ = 0;  // The Core's, at the checkpoint.
  std::uint64_t sampled_ = 0;
  bool is_outdated_ = false;
  Codec codec_;
};

/// Throws `damaged` if the record is missing.
template <class Value>
Value read_meta(const Database& database, std::string_view key) {
  const auto record = database.get(Column::meta, key);
  if (!record) throw Error(ErrorCode::damaged, "the " + std::string(key) + " record is missing");
  Value value;
  Codec().decode({Column::meta, key}, *record, value);
  return value;
}

}  // namespace dynsub::storage
