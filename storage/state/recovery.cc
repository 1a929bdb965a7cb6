#include "storage/state/recovery.h"

#include <fmt/format.h>

#include <utility>

#include "dynsub/settings.h"
#include "storage/format/marker.h"

namespace dynsub::storage {

State::State(const Problem& problem, const engine::Resources& resources)
    : core(problem, resources, {}, &feed.journal) {
  feed.restart(core);
  core.observe(checkpoints.elements);
}

State::State(const Database& database, const Problem& problem, const engine::Resources& resources,
             Sequence last)
    : State(problem, resources) {
  recovery.queries = checkpoints.load(database, core);
  const Head& head = checkpoints.head();
  recovery.checkpoint = head.log.sequence;
  recovery.rebuilt = checkpoints.is_outdated();
  marks = head.marks;
  head.feed ? feed.resume(*head.feed, recovery.checkpoint) : feed.restart_at_break(core);

  read_log(
      database, recovery.checkpoint + 1, last, [&](const LoggedBatch& batch) { apply(batch); },
      resources.monitor);
  recovery.replayed = core.log().sequence - recovery.checkpoint;
  recovery.queries += core.queries();
  // Readers may have seen what the other revision made of those updates.
  if (recovery.rebuilt) feed.restart_at_break(core);
}

void State::apply(const LoggedBatch& batch) {
  core.apply(batch.updates);
  batch.is_cut ? marks.set_after_part(batch.marks, batch.updates) : marks.set(batch.marks);
}

namespace {

void read_state(Recovered& store, const Problem* expected, const engine::Resources& resources,
                Opening opening) {
  const Database& database = *store.database;
  store.problem = read_meta<Problem>(database, problem_key);
  if (expected != nullptr) {
    require_same_problem(store.problem, *expected);
    store.problem = *expected;
  }
  if (opening == Opening::with_state) {
    store.state = std::make_unique<State>(database, store.problem, resources);
    store.head = store.state->checkpoints.head();
    store.recovery = store.state->recovery;
  } else {
    store.head = read_meta<Head>(database, checkpoint_key);
    const Sequence checkpoint = store.head.log.sequence;
    store.recovery = {checkpoint, end_of(database, checkpoint) - checkpoint};
  }
  if (store.last() >= store.synced) return;
  throw Error(ErrorCode::damaged, fmt::format("updates {} to {} were synced, and are missing",
                                              store.last() + 1, store.synced));
}

}  // namespace

// The mark is read first, so that a live writer can only have made the files newer than it.
Recovered recover(const Folder& folder, const Problem* expected, const engine::Resources& resources,
                  Opening opening) {
  const Sequence high_water = Marker(folder).high_water();
  const auto read = [&](Database::Access access) {
    Recovered store{std::make_unique<LogTail>(folder), std::make_unique<Database>(folder, access)};
    store.synced = high_water;
    try {
      read_state(store, expected, resources, opening);
    } catch (const Error& error) {
      throw folder.locate(error);
    }
    store.recovery.torn_tail = access == Database::Access::read_torn;
    return store;
  };
  try {
    return read(Database::Access::read);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged && error.code() != ErrorCode::io) throw;
  }
  return read(Database::Access::read_torn);
}

}  // namespace dynsub::storage
