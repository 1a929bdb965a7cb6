#include "storage/state/verify.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/ground/collection.h"

namespace dynsub::storage {
namespace {

bool same_elements(const engine::GroundSet& left, const engine::GroundSet& right,
                   engine::Pacemaker pacemaker) {
  Element one;
  Element other;
  return std::ranges::equal(left.slots(), right.slots(), [&](engine::Slot a, engine::Slot b) {
    pacemaker.count();
    left.read(a, one);
    right.read(b, other);
    return one == other && left.sequence(a) == right.sequence(b) &&
           left.singleton(a) == right.singleton(b);
  });
}

void require_same(const engine::Core& held, const engine::Core& other, std::string_view source) {
  const auto require = [&](bool holds, std::string_view part) {
    if (!holds) throw Error(ErrorCode::damaged, fmt::format("{} gives other {}", source, part));
  };
  require(same_elements(held.ground(), other.ground(), engine::Pacemaker(held.resources())),
          "elements");
  require(held.save() == other.save(), "levels, buckets or buffers");
  require(held.counters() == other.counters(), "counters");
}

}  // namespace

Verification verify(const Database& database, const State& state) {
  const engine::Core& core = state.core;
  const Sequence sequence = core.counters().sequence;
  database.verify_checksums(core.resources().pulse);
  core.check_invariants();
  require_same(core, State(database, core.problem(), core.resources()).core,
               "loading the checkpoint again");

  const Head& head = state.checkpoints.head();
  Verification verification;
  if (head.history_from > 1) {
    verification.not_replayed =
        fmt::format("the history before update {} has been dropped", head.history_from);
  } else if (head.rebuilt) {
    verification.not_replayed = "the structure has been built anew, by a salvage or a new revision";
  }
  const bool replay = verification.not_replayed.empty();
  engine::Core fresh(core.problem(), core.resources());
  const auto redo = [&](const Batch& batch) {
    core.resources().beat();
    if (replay) fresh.apply(batch.updates);
  };
  read_whole_log(database, head.history_from, sequence, redo, core.resources().pulse);
  if (replay) require_same(core, fresh, "replaying the history from the seed");
  verification.updates = sequence + 1 - head.history_from;
  return verification;
}

}  // namespace dynsub::storage
