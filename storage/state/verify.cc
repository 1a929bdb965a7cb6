#include "storage/state/verify.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "dynsub/settings.h"
#include "engine/base/hash.h"
#include "engine/ground/collection.h"

namespace dynsub::storage {
namespace {

bool same_elements(const engine::Core& left, const engine::Core& right) {
  engine::Monitor monitor = left.resources().monitor;
  Element one;
  Element other;
  engine::Origin origin;
  engine::Origin other_origin;
  const auto are_same = [&](engine::Handle a, engine::Handle b) {
    monitor.count();
    left.collection().read(a, one);
    right.collection().read(b, other);
    left.collection().read(a, origin);
    right.collection().read(b, other_origin);
    return one == other && origin == other_origin && left.singleton(a) == right.singleton(b);
  };
  return std::ranges::equal(left.collection().handles(), right.collection().handles(), are_same);
}

bool same_definitions(const engine::Core& left, const engine::Core& right) {
  const auto facts = [](const auto& entry) {
    const auto& [number, name, problem] = entry.second->definition();
    return std::tuple(number, name, hash_of(*problem));
  };
  return std::ranges::equal(left.selections().by_name(), right.selections().by_name(), {}, facts,
                            facts);
}

void require_same(const engine::Core& held, const engine::Core& other, std::string_view source) {
  const auto require = [&](bool holds, std::string_view part) {
    if (!holds) throw Error(ErrorCode::damaged, fmt::format("{} gives other {}", source, part));
  };
  require(same_elements(held, other), "elements");
  require(same_definitions(held, other), "selections");
  const engine::Saved saved = held.save();
  const engine::Saved saved_by_other = other.save();
  require(saved.sections == saved_by_other.sections, "levels, buckets or buffers");
  require(held.log() == other.log() && saved.counters == saved_by_other.counters, "counters");
}

std::uint64_t hash_move(const engine::Move& move, std::uint64_t hash) {
  hash = engine::hash_words(move.sequence, move.entered.size(), hash);
  hash = engine::hash_bytes(move.group.value_or(""), engine::hash_bytes(move.name, hash));
  for (const auto* ids : {&move.entered, &move.left}) {
    for (const std::string& id : *ids) hash = engine::hash_bytes(id, hash);
  }
  return hash;
}

// Returns a hash of its moves.
std::uint64_t verify_feed(const Database& database, const State& state) {
  const Sequence since = state.feed.head().since;
  static_cast<void>(state.feed.picks_at(database, since, {}));
  if (state.feed.picks_at(database, state.core.log().sequence, {}) != all_picks(state.core))
    throw Error(ErrorCode::damaged, "the feed does not add up to the selections");
  std::uint64_t hash = 0;
  state.feed.read(database, since, [&](const engine::Move& move) {
    hash = hash_move(move, hash);
    return true;
  });
  return hash;
}

}  // namespace

Verification verify(const Database& database, const State& state) {
  const engine::Core& core = state.core;
  const Sequence sequence = core.log().sequence;
  database.verify_checksums(core.resources().monitor);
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
  const std::uint64_t feed_hash = verify_feed(database, state);
  std::uint64_t fresh_hash = 0;
  engine::Journal journal;
  engine::Core fresh(core.problem(), core.resources(), {}, &journal);
  const auto redo = [&](const LoggedBatch& batch) {
    if (replay) fresh.apply(batch.updates);
    for (const engine::Move& move : std::exchange(journal.moves, {})) {
      if (move.sequence > state.feed.head().since) fresh_hash = hash_move(move, fresh_hash);
    }
    journal.forget_touches();
  };
  read_whole_log(database, head.history_from, sequence, redo, core.resources().monitor);
  if (replay) require_same(core, fresh, "replaying the history from the seed");
  if (replay && fresh_hash != feed_hash)
    throw Error(ErrorCode::damaged, "replaying the history from the seed gives another feed");
  verification.updates = sequence + 1 - head.history_from;
  return verification;
}

}  // namespace dynsub::storage
