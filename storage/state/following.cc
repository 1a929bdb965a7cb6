#include "storage/state/following.h"

#include <algorithm>

#include "engine/base/hash.h"

namespace dynsub::storage {
namespace {

// Whether the log's updates lead from the earlier counters to the later. A power loss or a restored
// backup may have put others in the place of those that a follower has applied.
bool leads_on(const Database& database, const engine::LogCounters& from,
              const engine::LogCounters& to, const engine::Monitor& monitor) {
  std::uint64_t hash = from.history_hash;
  const auto add = [&](const LoggedBatch& batch) {
    for (const AnyUpdate& update : batch.updates) hash = engine::hash_update(update, hash);
  };
  read_whole_log(database, from.sequence + 1, to.sequence, add, monitor);
  return hash == to.history_hash;
}

}  // namespace

bool apply_followed(const Database& database, State& state, Sequence last) {
  Codec codec;
  LoggedBatch batch;
  for (auto next = database.followed.upper_bound(state.core.log().sequence);
       next != database.followed.end() && next->first <= last; ++next) {
    if (next->first != state.core.log().sequence + 1) return false;
    codec.decode({Column::log, number_key(next->first)}, next->second, batch,
                 state.core.resources().monitor);
    state.apply(batch);
  }
  return true;
}

Relation relation_of(const State& state, const Recovered& later) {
  const Head& old = state.checkpoints.head();
  const Head& head = later.head;
  const engine::LogCounters& own = state.core.log();
  if (own.sequence > later.last()) return Relation::undone;
  if (own.sequence + 1 < head.history_from) return Relation::to_be_loaded;
  const auto& [from, to] = std::minmax(own, head.log, [](const auto& one, const auto& other) {
    return one.sequence < other.sequence;
  });
  if (!leads_on(*later.database, from, to, state.core.resources().monitor)) return Relation::undone;

  // A power loss may undo a checkpoint and none of the updates, and with it the feed's records.
  if (head.log.sequence < old.log.sequence) return Relation::to_be_loaded;
  const bool is_same_epoch = head.feed ? head.feed->epoch == state.feed.head().epoch : head == old;
  // Loading an element takes less than most updates do.
  constexpr std::size_t few_updates = 4096;
  const bool is_near =
      head.log.sequence <= own.sequence + few_updates + state.core.collection().size();
  return is_same_epoch && is_near && !state.checkpoints.is_outdated() && head.rebuilt == old.rebuilt
             ? Relation::on_the_way
             : Relation::to_be_loaded;
}

void catch_up(State& state, const Database& earlier, const Recovered& later, Sequence kept) {
  const Database& database = *later.database;
  const engine::Monitor& monitor = state.core.resources().monitor;
  const Sequence checkpoint = later.head.log.sequence;
  const Sequence own = state.core.log().sequence;
  if (kept + 1 < later.head.history_from) {
    hand_on_records(earlier, kept + 1, own, *later.database);
    state.feed.hold_since(earlier, kept);
  }
  const auto apply = [&](const LoggedBatch& batch) { state.apply(batch); };
  read_whole_log(database, own + 1, checkpoint, apply, monitor);
  // Marks that moved with no update are only in the checkpoint.
  if (later.head != state.checkpoints.head()) {
    state.marks = later.head.marks;
    const auto set_marks = [&](const LoggedBatch& batch) { state.marks.set(batch.marks); };
    read_whole_log(database, checkpoint + 1, own, set_marks, monitor);
  }
  read_whole_log(database, std::max(own, checkpoint) + 1, later.last(), apply, monitor);
  state.checkpoints.follow(later.head);
  if (later.head.feed) state.feed.resume(*later.head.feed, checkpoint, kept);
}

}  // namespace dynsub::storage
