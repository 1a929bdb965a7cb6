#include "storage/durable_engine.h"

#include <algorithm>
#include <utility>

#include "dynsub/settings.h"
#include "storage/disk/stoppable.h"
#include "storage/format/batch_limit.h"

namespace dynsub::storage {

DurableEngine::DurableEngine(Folder folder, Mode mode, const Problem* problem, StoreOptions options)
    : folder_(std::move(folder)), options_(std::move(options)) {
  if (problem != nullptr) validate_problem(*problem);
  if (mode == Mode::read) {
    adopt(recover(folder_, problem, engine::Resources::of(options_)));
    return;
  }
  const auto may_create = [&] { return problem != nullptr && Marker::is_vacant(folder_); };
  if (may_create()) {
    folder_.create();
  } else if (!std::filesystem::is_directory(folder_.path())) {
    marker_.emplace(folder_);  // Throws, and says what is there instead.
  }
  lock_.emplace(folder_);
  aside_.allow(true);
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
  database_ = std::move(recovered.database);
  state_ = std::move(recovered.state);
  problem_ = state_->core.problem();
  recovery_ = state_->recovery;
  logged_ = state_->core.counters().sequence;
}

void DurableEngine::create(const Problem& problem) {
  auto state = std::make_unique<State>(problem, engine::Resources::of(options_));
  Marker::begin_creation(folder_, problem, 0);
  adopt({std::make_unique<Database>(folder_, Database::Access::create, options_.compress),
         std::move(state)});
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
  adopt(recover(folder_, problem, engine::Resources::of(options_)));
  const auto ends = [&] {
    return std::pair(database_->get(Column::meta, checkpoint_key),
                     database_->last_key(Column::log));
  };
  const auto as_read = ends();
  const std::string spool = database_->spooled();
  database_->sweep();
  database_.reset();
  database_ = std::make_unique<Database>(folder_, Database::Access::write, options_.compress);
  if (ends() != as_read) {
    throw folder_.error(ErrorCode::damaged, "the log ends differently each time it is read");
  }
  // Records past a gap would be taken for those of later updates, so the spool must go now.
  for (const auto& [first, record] : spooled_records(spool)) {
    if (first > recovery_.checkpoint && first <= logged_)
      database_->put(Column::log, number_key(first), record);
  }
  database_->remove_spool();
  if (recovery_.rebuilt) write_checkpoint();
}

std::unique_lock<std::mutex> DurableEngine::lock_for_writing() {
  require_not_nested();
  return std::unique_lock(write_mutex_);
}

// The caller holds the state's mutex.
State& DurableEngine::state() {
  if (!state_)
    state_ =
        std::make_unique<State>(*database_, problem_, engine::Resources::of(options_), logged_);
  return *state_;
}

void DurableEngine::require_writable() const {
  if (!lock_) throw folder_.error(ErrorCode::unusable, "the store is open only for reading");
  if (has_failed_) throw folder_.error(ErrorCode::unusable, "a write failed; open the store again");
}

// A write that failed may or may not have reached the disk, so nothing can safely follow it.
template <class Write>
void DurableEngine::at_risk(Write write) {
  has_failed_ = true;
  write();
  has_failed_ = false;
}

// A sync, and a batch that is logged aside, leave their flush to the write that follows.
template <class Write>
void DurableEngine::writing(Write write) {
  const auto flush_if_due = [&] {
    if (!database_->wants_flush()) return;
    sync_log();
    database_->flush();
  };
  at_risk([&] {
    flush_if_due();
    write();
    database_->keep_pace();
    flush_if_due();
  });
}

Sequence DurableEngine::apply(std::span<const Update> updates,
                              std::optional<std::string_view> bookmark, const Progress& progress) {
  const auto write_lock = lock_for_writing();
  require_writable();
  std::unique_lock state_lock(state_mutex_);
  State& now = state();
  now.core.validate(updates, options_.strict);
  require_fit(updates, bookmark);
  if (updates.empty() && (!bookmark || *bookmark == now.bookmark)) return logged_;

  // A logged batch must not fail again at every recovery, so user code has its say first.
  const bool logs_first = !now.core.has_user_code() && !progress;
  std::shared_future<void> logging;
  if (logs_first) {
    state_lock.unlock();
    if (is_worth_logging_aside(updates)) {
      logging = log_aside(updates, bookmark);
    } else {
      log(updates, bookmark);
    }
    state_lock.lock();
  }
  try {
    engine::in_steps(updates, progress,
                     [&](std::span<const Update> step, const engine::Pulse& pulse) {
                       now.core.apply(step, pulse);
                     });
    if (bookmark) now.bookmark = *bookmark;
    if (logging.valid()) logging.get();
    if (!logs_first) log(updates, bookmark);
  } catch (...) {
    if (logging.valid()) logging.wait();
    state_.reset();  // Half of a batch must not be seen.
    throw;
  }
  // A log record is keyed by its first update, so a bookmark alone goes into a checkpoint.
  const bool is_due = updates.empty() || is_checkpoint_due(now);
  state_lock.unlock();
  if (updates.empty()) writing([&] { database_->allow_compactions(); });
  if (is_due) writing([&] { write_checkpoint(); });
  if (updates.empty() && options_.sync) writing([&] { sync_log(); });
  return logged_;
}

void DurableEngine::log(std::span<const Update> updates, std::optional<std::string_view> bookmark) {
  if (updates.empty()) return;
  const std::string_view record = encode(updates, bookmark, options_.pulse);
  writing([&] {
    prepare_log(updates);
    append(record, updates.size());
  });
}

// The other thread cannot be stopped, so its batch must not be huge either.
bool DurableEngine::is_worth_logging_aside(std::span<const Update> updates) const {
  constexpr std::size_t most_updates = 16'384;
  return updates.size() >= folder_.disk().updates_worth_a_thread &&
         updates.size() <= most_updates && options_.threads != 1 && !is_exiting();
}

// The work is done by the first that waits for it. That is the caller if no core was free.
std::shared_future<void> DurableEngine::log_aside(std::span<const Update> updates,
                                                  std::optional<std::string_view> bookmark) {
  writing([&] { prepare_log(updates); });
  const auto write = [=, this] {
    const std::string_view record = encode(updates, bookmark, {});
    at_risk([&] { append(record, updates.size()); });
  };
  std::shared_future<void> logging = std::async(std::launch::deferred, write);
  aside_.add([logging] { logging.wait(); });
  return logging;
}

std::string_view DurableEngine::encode(std::span<const Update> updates,
                                       std::optional<std::string_view> bookmark,
                                       const engine::Pulse& pulse) {
  return codec_.encode({Column::log, number_key(logged_ + 1)}, updates, bookmark, pulse);
}

void DurableEngine::prepare_log(std::span<const Update> updates) {
  marker_->require_format(format_for(updates));
  database_->allow_compactions();
  if (!options_.spool || !database_->wants_spool()) return;
  marker_->require_format(spool_format);
  database_->start_spool();
}

void DurableEngine::append(std::string_view record, std::size_t updates) {
  database_->append_to_log(number_key(logged_ + 1), record);
  logged_ += updates;
  bytes_since_checkpoint_ += record.size();
  if (options_.sync) sync_log();
}

bool DurableEngine::is_checkpoint_due(const State& state) const {
  if (options_.checkpoint_every == 0) return state.checkpoints.is_due(state.core);
  return logged_ - state.checkpoints.head().counters.sequence >= options_.checkpoint_every;
}

void DurableEngine::write_checkpoint(bool drops_history) {
  // The elements to write came through the log, and room that is never touched costs nothing.
  constexpr std::size_t most_room = std::size_t{64} << 20U;
  Database::Changes changes(*database_,
                            std::min(std::exchange(bytes_since_checkpoint_, 0), most_room));
  with_state([&](State& state) {
    try {
      if (drops_history || !options_.keep_history)
        state.checkpoints.drop_history(state.core, changes);
      state.checkpoints.prepare(state.core, state.bookmark, changes);
    } catch (...) {
      // Nothing has been written, but the state believes that some of it has.
      state_.reset();
      has_failed_ = false;
      throw;
    }
  });
  database_->write(changes);
}

void DurableEngine::sync_log() {
  database_->sync();
  marker_->raise(logged_);
}

void DurableEngine::sync() {
  const auto lock = lock_for_writing();
  require_writable();
  // A flush may open the database anew, and another thread may be reloading the state from it.
  at_risk([&] { sync_log(); });
}

void DurableEngine::checkpoint() {
  const auto lock = lock_for_writing();
  require_writable();
  const auto is_current = [](const State& state) {
    return state.core.counters() == state.checkpoints.head().counters;
  };
  if (!with_state(is_current)) writing([&] { write_checkpoint(); });
}

void DurableEngine::purge() {
  const auto lock = lock_for_writing();
  require_writable();
  with_state([](const State&) {});  // Reloading may throw, which is no failure to write.
  std::exception_ptr stopped_by;
  writing([&] {
    write_checkpoint(/*drops_history=*/true);
    sync_log();
    database_->remove_spool();
    stopped_by = run_stoppably(options_.pulse, [&](const std::stop_token& stop) {
      database_->compact_without(Column::log, stop);
    });
  });
  if (stopped_by) std::rethrow_exception(stopped_by);
}

void DurableEngine::close() {
  if (!lock_ || has_failed_) return;
  // The updates are made safe first, in case there is no room for the checkpoint.
  sync();
  database_->remove_spool();
  if (!state_) return;  // Reloading would run the code that has just failed.
  checkpoint();
  sync();
  // Every opening would read what stays in RocksDB's log. After a long run, that can be 20 MB.
  try {
    if (database_->has_been_flushing()) database_->flush_and_close();
  } catch (const Error&) {
    // All is safe already, so a disk that has no room for this costs only that time.
  }
}

Changes DurableEngine::take_changes() {
  return with_state([&](const State& state) { return tracker_.take(state.core); });
}

}  // namespace dynsub::storage
