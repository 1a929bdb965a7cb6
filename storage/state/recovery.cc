#include "storage/state/recovery.h"

#include <fmt/format.h>

#include <utility>

#include "dynsub/settings.h"
#include "storage/format/marker.h"

namespace dynsub::storage {

State::State(const Problem& problem, const engine::Resources& resources)
    : core(problem, resources) {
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

  read_log(
      database, recovery.checkpoint + 1, last, [&](const LoggedBatch& batch) { apply(batch); },
      resources.monitor);
  recovery.replayed = core.log().sequence - recovery.checkpoint;
  recovery.queries += core.queries();
}

void State::apply(const LoggedBatch& batch) {
  core.apply(batch.updates);
  marks.set(batch.marks);
}

namespace {

std::unique_ptr<State> read_state(const Folder& folder, const Database& database,
                                  const Problem* expected, const engine::Resources& resources,
                                  Sequence high_water) {
  try {
    const auto stored = read_meta<Problem>(database, problem_key);
    if (expected != nullptr) require_same_problem(stored, *expected);
    auto state =
        std::make_unique<State>(database, expected != nullptr ? *expected : stored, resources);
    if (const Sequence found = state->core.log().sequence; found < high_water) {
      throw Error(ErrorCode::damaged, fmt::format("updates {} to {} were synced, and are missing",
                                                  found + 1, high_water));
    }
    return state;
  } catch (const Error& error) {
    throw folder.locate(error);
  }
}

}  // namespace

// The mark is read first, so that a live writer can only have made the files newer than it.
Recovered recover(const Folder& folder, const Problem* expected,
                  const engine::Resources& resources) {
  const Sequence high_water = Marker(folder).high_water();
  const auto read = [&](Database::Access access) {
    auto database = std::make_unique<Database>(folder, access);
    auto state = read_state(folder, *database, expected, resources, high_water);
    state->recovery.torn_tail = access == Database::Access::read_torn;
    return Recovered{std::move(database), std::move(state)};
  };
  try {
    return read(Database::Access::read);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged && error.code() != ErrorCode::io) throw;
  }
  return read(Database::Access::read_torn);
}

}  // namespace dynsub::storage
