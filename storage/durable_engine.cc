#include "storage/durable_engine.h"

#include <memory>
#include <utility>

#include "dynsub/settings.h"
#include "storage/disk/spool.h"
#include "storage/disk/stoppable.h"
#include "storage/format/batch_limit.h"

namespace dynsub::storage {
namespace {

enum class CommitOrder {
  log_first,    // Readers do not wait for the disk.
  apply_first,  // A batch that fails is never logged, so it cannot fail again at every recovery.
};

// A valid batch can still fail if it runs the caller's code. And a definition may take more time or
// memory than its author thought, who must then be able to kill the process and open the store.
CommitOrder commit_order(const engine::Core& core, engine::Updates updates,
                         const Progress& progress) {
  const auto defines = [](engine::UpdateRef update) { return update.as<Define>() != nullptr; };
  return core.has_user_code() || progress || updates.any_of(defines) ? CommitOrder::apply_first
                                                                     : CommitOrder::log_first;
}

}  // namespace

DurableEngine::DurableEngine(Folder folder, Mode mode, const Problem* problem, StoreOptions options)
    : folder_(std::move(folder)), options_(std::move(options)) {
  if (problem != nullptr) validate_problem(*problem);
  if (mode == Mode::read) {
    adopt(recover(folder_, problem, resources_,
                  options_.lazy ? Opening::head_only : Opening::with_state));
    return;
  }
  const auto may_create = [&] { return problem != nullptr && Marker::is_vacant(folder_); };
  if (may_create()) {
    folder_.create();
  } else {
    static_cast<void>(Marker(folder_));  // Throws, before a lock is put in what is no store.
  }
  lock_.emplace(folder_);
  if (!may_create()) {
    open_for_writing(problem);
    return;
  }
  try {
    create(*problem);
  } catch (...) {
    database_.reset();
    Marker::abandon_creation(folder_);
    throw;
  }
}

void DurableEngine::adopt(Recovered recovered) {
  problem_ = std::move(recovered.problem);
  recovery_ = recovered.recovery;
  logged_ = recovered.last();
  tail_ = std::move(recovered.tail);
  database_ = std::move(recovered.database);
  state_ = std::move(recovered.state);
  status_.set_high_water(recovered.synced);
  if (state_) return publish_all();
  const Head& head = unloaded_.emplace(std::move(recovered.head));
  status_.publish(head, head.feed.value_or(FeedHead{.since = head.log.sequence}), logged_);
}

void DurableEngine::create(const Problem& problem) {
  auto state = std::make_unique<State>(problem, resources_);
  state->feed.set_epoch(folder_.unique_number());
  Marker::begin_creation(folder_, problem, 0);
  adopt({nullptr, std::make_unique<Database>(folder_, Database::Access::create, options_.compress),
         std::move(state), problem});
  database_->put(Column::meta, problem_key, codec_.encode({Column::meta, problem_key}, problem));
  write_checkpoint();
  database_->sync();
  Marker::finish_creation(folder_);
  marker_.emplace(folder_);
}

// Opening RocksDB for writing deletes its old log. So the store is first read and checked without
// touching a file, and a damaged one stays as it was, for salvage.
void DurableEngine::open_for_writing(const Problem* problem) {
  marker_.emplace(folder_);
  adopt(recover(folder_, problem, resources_));
  const auto ends = [&] {
    return std::pair(database_->get(Column::meta, checkpoint_key),
                     database_->last_key(Column::log));
  };
  const auto as_read = ends();
  const std::string spool = database_->spooled();
  database_->sweep();
  tail_.reset();
  database_.reset();
  database_ = std::make_unique<Database>(folder_, Database::Access::write, options_.compress);
  if (ends() != as_read) {
    throw folder_.error(ErrorCode::damaged, "the log ends differently each time it is read");
  }
  if (folder_.list().contains(spool_name)) take_over_spool(spool);
  if (recovery_.rebuilt) write_checkpoint();
}

// Records past a gap would be taken for those of later updates, so the file must go now.
void DurableEngine::take_over_spool(std::string_view spool) {
  for (const auto& [first, record] : spooled_records(spool)) {
    if (first > recovery_.checkpoint && first <= logged_)
      database_->put(Column::log, number_key(first), record);
  }
  sync_log();
  folder_.remove(spool_name);
}

std::unique_lock<std::mutex> DurableEngine::lock_for_writing() {
  require_not_nested();
  return std::unique_lock(write_mutex_);
}

// Any other error is about another folder, or comes from the caller's own code.
void DurableEngine::rethrow_located(const Error& caught) const {
  if (caught.code() != ErrorCode::damaged && caught.code() != ErrorCode::no_history) throw;
  throw folder_.locate(caught);
}

// The caller holds the state's mutex.
State& DurableEngine::state() {
  if (state_) return *state_;
  try {
    state_ = std::make_unique<State>(*database_, problem_, resources_, logged_);
  } catch (const Error& error) {
    rethrow_located(error);
  }
  if (std::exchange(unloaded_, std::nullopt)) {
    state_->recovery.torn_tail = recovery_.torn_tail;
    recovery_ = state_->recovery;
  }
  publish_all();
  return *state_;
}

// The caller of these two holds that mutex too.
void DurableEngine::publish() {
  solutions_.publish(state_->core, state_->feed.journal.touches());
  state_->feed.journal.forget_touches();
  status_.publish(state_->checkpoints.head(), state_->feed.head(), state_->core.log().sequence);
}

void DurableEngine::publish_all() {
  solutions_.publish_all(state_->core);
  state_->feed.journal.forget_touches();
  publish();
  is_published_ = true;
}

void DurableEngine::require_writable() const {
  if (!lock_) throw folder_.error(ErrorCode::unusable, "the store is open only for reading");
  if (has_failed_) throw folder_.error(ErrorCode::unusable, "a write failed; open the store again");
}

// A write that failed may or may not have reached the disk, so nothing can safely follow it.
template <class Write>
void DurableEngine::writing(Write write) {
  has_failed_ = true;
  write();
  database_->flushes().keep_pace();
  if (database_->flushes().wants_flush()) {
    sync_log();
    database_->flushes().flush();
  }
  has_failed_ = false;
}

Sequence DurableEngine::apply(engine::Updates updates, const NewMarks& marks,
                              const Progress& progress) {
  const LongCall call(*this);
  const auto write_lock = lock_for_writing();
  require_writable();
  std::unique_lock state_lock(state_mutex_);
  State& now = state();
  now.core.validate(updates, options_.strict, options_.warn);
  require_fit(updates, marks.bookmark);
  if (updates.empty() && now.marks.has(marks)) return logged_;

  const CommitOrder order = commit_order(now.core, updates, progress);
  if (order == CommitOrder::log_first) {
    state_lock.unlock();
    log(updates, marks);
    state_lock.lock();
  }
  try {
    now.core.apply(updates, progress);
    now.marks.set(marks);
    if (order == CommitOrder::apply_first) log(updates, marks);
    publish();
  } catch (...) {
    state_.reset();  // Half of a batch must not be seen.
    is_published_ = is_published_ && solutions_.sequence() == logged_;
    throw;
  }
  // A log record is keyed by its first update, so marks alone go into a checkpoint.
  const bool is_due = updates.empty() || is_checkpoint_due(now);
  state_lock.unlock();
  if (updates.empty()) writing([&] { database_->flushes().allow_compactions(); });
  if (is_due) writing([&] { write_checkpoint(); });
  if (updates.empty() && options_.sync) writing([&] { sync_log(); });
  return logged_;
}

void DurableEngine::log(engine::Updates updates, const NewMarks& marks) {
  if (updates.empty()) return;
  const std::string key = number_key(logged_ + 1);
  const std::string_view record =
      codec_.encode({Column::log, key}, updates, marks, resources_.monitor);
  writing([&] {
    marker_->require_format(format_for(updates));
    database_->flushes().allow_compactions();
    database_->put(Column::log, key, record);
    logged_ += updates.size();
    bytes_since_checkpoint_ += record.size();
    if (options_.sync) sync_log();
  });
}

bool DurableEngine::is_checkpoint_due(const State& state) const {
  if (options_.checkpoint_every == 0) return state.checkpoints.is_due(state.core);
  return logged_ - state.checkpoints.head().log.sequence >= options_.checkpoint_every;
}

void DurableEngine::write_checkpoint(bool purges) {
  const std::size_t logged = std::exchange(bytes_since_checkpoint_, 0);
  std::unique_ptr<Database::Changes> changes;
  with_state([&](State& state) {
    try {
      Checkpoints& checkpoints = state.checkpoints;
      changes = std::make_unique<Database::Changes>(*database_, checkpoints.room_for_next(logged));
      if (purges || !options_.keep_history) {
        checkpoints.drop_history(state.core, *changes);
        state.feed.restart(state.core);
      }
      checkpoints.prepare(state.core, state.marks, state.feed, *changes, /*folds_all=*/purges);
      publish();
    } catch (...) {
      // Nothing has been written, but the state believes that some of it has.
      state_.reset();
      has_failed_ = false;
      throw;
    }
  });
  database_->write(*changes);
}

void DurableEngine::sync_log() {
  database_->sync();
  marker_->raise(logged_);
  status_.set_high_water(logged_);
}

void DurableEngine::sync() {
  const auto lock = lock_for_writing();
  require_writable();
  // Not through `writing`, whose flush may open the database anew while another thread is
  // reloading the state from it.
  has_failed_ = true;
  sync_log();
  has_failed_ = false;
}

void DurableEngine::checkpoint() {
  const LongCall call(*this);
  const auto lock = lock_for_writing();
  require_writable();
  const auto is_current = [](const State& state) {
    return state.core.log() == state.checkpoints.head().log && !state.checkpoints.is_outdated();
  };
  if (!with_state(is_current)) writing([&] { write_checkpoint(); });
}

void DurableEngine::purge() {
  const LongCall call(*this);
  const auto lock = lock_for_writing();
  require_writable();
  with_state([](const State&) {});  // Reloading may throw, which is no failure to write.
  std::exception_ptr stopped_by;
  writing([&] {
    write_checkpoint(/*purges=*/true);
    sync_log();
    stopped_by = run_stoppably(resources_.monitor, [&](const std::stop_token& stop) {
      database_->flushes().compact_without(Column::log, stop);
    });
  });
  if (stopped_by) std::rethrow_exception(stopped_by);
}

void DurableEngine::close() {
  if (!lock_ || has_failed_) return;
  // The updates are made safe first, in case there is no room for the checkpoint.
  sync();
  if (!state_) return;  // Reloading would run the code that has just failed.
  checkpoint();
  sync();
  // Every opening would read what stays in RocksDB's log. After a long run, that can be 20 MB.
  try {
    if (database_->flushes().has_been_flushing()) database_->flushes().flush_and_close();
  } catch (const Error&) {
    // All is safe already, so a disk that has no room for this costs only that time.
  }
}

}  // namespace dynsub::storage
