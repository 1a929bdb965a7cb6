#include "storage/state/history.h"

#include <fmt/format.h>

#include "engine/ground/collection.h"

namespace dynsub::storage {

bool export_updates(const Database& database, const State& state,
                    const std::function<void(const Update&)>& visit) {
  if (state.checkpoints.head().history_from == 1) {
    read_whole_log(database, 1, state.core.log().sequence, [&](const Batch& batch) {
      for (const Update& update : batch.updates) visit(update);
    });
    return true;
  }
  if (const std::size_t k = state.core.selector().counters().k; k != 0) visit(Solve{.k = k});
  state.core.collection().for_each_element([&](const Element& element) { visit(Insert{element}); });
  return false;
}

Solution solution_at(const Database& database, const State& state, Sequence sequence) {
  const engine::Core& core = state.core;
  const Head& head = state.checkpoints.head();
  const auto refuse = [&](const std::string& cause) {
    throw Error(ErrorCode::no_history,
                fmt::format("the history does not reach update {}: {}", sequence, cause));
  };
  if (sequence == core.log().sequence) return core.selector().solution();
  if (sequence > core.log().sequence) {
    refuse(fmt::format("the last one is {}", core.log().sequence));
  }
  if (sequence >= head.log.sequence && head.revision == core.selector().revision(head.counters)) {
    return State(database, core.problem(), core.resources(), sequence).core.selector().solution();
  }
  if (head.rebuilt) refuse("the structure has been built anew since");
  if (head.history_from > 1) {
    refuse(fmt::format("the earliest state that is left is after update {}", head.log.sequence));
  }
  engine::Core past(core.problem(), core.resources());
  read_whole_log(database, 1, sequence, [&](const Batch& batch) { past.apply(batch.updates); });
  return past.selector().solution();
}

}  // namespace dynsub::storage
