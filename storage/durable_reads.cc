// The calls of `DurableEngine` that change no file.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/core/problem_checks.h"
#include "engine/core/selection_reader.h"
#include "storage/durable_engine.h"
#include "storage/state/copy.h"
#include "storage/state/following.h"
#include "storage/state/overview.h"

namespace dynsub::storage {

const engine::PublishedSolutions& DurableEngine::published() {
  require_not_nested();
  if (!is_published_) with_state([](const State& /*loaded*/) {});
  return solutions_;
}

Solution DurableEngine::solution(std::string_view name, const std::optional<std::string>& group) {
  engine::PublishedSolutions::Read read = published().read(name, group);
  if (!read.lacks_certificate) return std::move(read.solution);
  const std::scoped_lock no_long_call(long_calls_mutex_);
  if (long_calls_ > 0) return std::move(read.solution);
  return with_state([&](const State& state) {
    return engine::SelectionReader(state.core, name, group).solution();
  });
}

StoreStatus DurableEngine::status() {
  require_not_nested();
  if (lock_) static_cast<void>(published());
  StoreStatus status = status_.read();
  status.format = Marker(folder_).format();
  for (const auto& file : folder_.list()) status.bytes += file.second;
  return status;
}

StoreStatus DurableEngine::status_at_rest() {
  if (!unloaded_) static_cast<void>(state());
  return status_.read();
}

Recovery DurableEngine::recovery() {
  if (!options_.lazy) return recovery_;
  const std::scoped_lock lock(state_mutex_);
  return recovery_;
}

Overview DurableEngine::overview(bool may_lag) {
  const std::scoped_lock lock(state_mutex_);
  const auto is_exact = [&](const Head& head) {
    return head.log.sequence == logged_ && head.summary && !head.summary->lacks_certificate;
  };
  if (unloaded_ && (may_lag || is_exact(*unloaded_))) {
    if (auto stored = overview_of(*database_, *unloaded_, problem_)) return *std::move(stored);
  }
  return overview_of(state().core);
}

const FeedRecords& DurableEngine::feed_up_to(Sequence needed, FeedRecords& stored) {
  if (!unloaded_ || !unloaded_->feed || std::min(needed, logged_) > unloaded_->log.sequence)
    return state().feed;
  stored.resume(*unloaded_->feed, unloaded_->log.sequence);
  return stored;
}

// A writer lets a reader of its own files do the work. But user code need not be safe for two
// threads, and a folder that has moved cannot be opened.
void DurableEngine::backup(Folder to, const BackupOptions& options) {
  require_not_nested();
  if (lock_ && !engine::has_user_code(problem_) && !folder_.has_moved()) {
    const Recovered reader = recover(folder_, &problem_, resources_);
    try {
      return back_up(folder_, *reader.database, *reader.state, std::move(to), options);
    } catch (const Error& error) {
      rethrow_located(error);
    }
  }
  with_database([&](const Database& database, const State& state) {
    back_up(folder_, database, state, std::move(to), options);
  });
}

// A reader that gets past this goes on in the store's present history.
void DurableEngine::require_not_undone(Sequence position) {
  if (position > undone_after_) {
    throw Error(
        ErrorCode::no_history,
        fmt::format("it no longer has all the updates that it had up to {}, as after a power "
                    "loss or a restore; start again from a snapshot or a backup",
                    position));
  }
  undone_after_ = end_of_log;
}

// If `change` fails, the state is loaded again when it is needed, as it was before.
template <class Change>
void DurableEngine::following(Change change) {
  try {
    change(state());
    publish();
  } catch (...) {
    state_.reset();
    throw;
  }
  logged_ = state_->core.log().sequence;
}

// The mark is read first, as at opening.
Sequence DurableEngine::refresh() {
  if (lock_) return published().sequence();
  const LongCall call(*this);
  return at_rest([&] {
    const Sequence synced = status_.read().synced;
    const Sequence high_water = Marker(folder_).high_water();
    tail_->read_into(*database_);
    bool has_gap = false;
    following([&](State& now) { has_gap = !apply_followed(*database_, now); });
    if (has_gap || tail_->has_ended() || logged_ < high_water) {
      reopen_to_follow(synced);
    } else {
      status_.set_high_water(high_water);
    }
    return logged_;
  });
}

// The caller's readers may have come only as far as what was synced before this refresh.
void DurableEngine::reopen_to_follow(Sequence synced) {
  Recovered later = recover(folder_, &problem_, resources_, Opening::head_only);
  tail_->read_into(*database_);  // What came meanwhile, a checkpoint may have dropped already.
  following([&](State& now) { apply_followed(*database_, now, later.last()); });
  const Relation relation = relation_of(state(), later);
  if (relation == Relation::on_the_way) {
    following([&](State& now) { catch_up(now, *database_, later, synced); });
  } else {
    // A power loss undoes only what was not synced. If all was, there is no telling.
    if (relation == Relation::undone)
      undone_after_ = std::min(undone_after_, synced < logged_ ? synced : 0);
    state_.reset();  // Or there would be two in memory.
    state_ = std::make_unique<State>(*later.database, problem_, resources_);
    logged_ = state_->core.log().sequence;
    publish_all();
  }
  tail_ = std::move(later.tail);
  database_ = std::move(later.database);
  status_.set_high_water(later.synced);
}

}  // namespace dynsub::storage
