#include "storage/durable_engine.h"

#include <utility>

#include "engine/settings.h"

namespace dynsub::storage {

DurableEngine::DurableEngine(Folder folder, const Problem* problem, StoreOptions options)
    : folder_(std::move(folder)), options_(options) {
  if (problem != nullptr) engine::validate_problem(*problem);
  const auto may_create = [&] { return problem != nullptr && Marker::is_vacant(folder_); };
  if (may_create()) {
    folder_.create();
  } else if (!std::filesystem::is_directory(folder_.path())) {
    marker_.emplace(folder_);  // Throws, and says what is there instead.
  }
  lock_.emplace(folder_);
  if (may_create()) {
    create(*problem);
  } else {
    open_for_writing(problem);
  }
}

DurableEngine::DurableEngine(Folder folder) : folder_(std::move(folder)) {
  Recovered recovered = recover(folder_, nullptr);
  database_ = std::move(recovered.database);
  state_ = std::move(recovered.state);
}

void DurableEngine::create(const Problem& problem) {
  state_ = std::make_unique<State>(problem);
  Marker::begin_creation(folder_, problem, 0);
  database_ = std::make_unique<Database>(folder_, Database::Access::create);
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
  Recovered recovered = recover(folder_, problem);
  state_ = std::move(recovered.state);
  const auto ends_of = [](const Database& database) {
    return std::pair(database.get(Column::meta, checkpoint_key), database.last_key(Column::log));
  };
  const auto ends = ends_of(*recovered.database);
  recovered.database.reset();
  database_ = std::make_unique<Database>(folder_, Database::Access::write);
  if (ends_of(*database_) != ends) {
    throw folder_.error(ErrorCode::damaged, "the log ends differently each time it is read");
  }
  if (state_->recovery.rebuilt) write_checkpoint();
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
  if (database_->wants_flush()) {
    sync_log();
    database_->flush();
  }
  has_failed_ = false;
}

Sequence DurableEngine::apply(std::span<const Update> updates,
                              std::optional<std::string_view> bookmark) {
  const std::scoped_lock lock(write_mutex_);
  require_writable();
  const engine::Core& core = state_->core;
  core.validate(updates, options_.strict);
  const Sequence last = core.counters().sequence + updates.size();
  if (updates.empty()) {
    // A log record is keyed by its first update, so a bookmark alone goes into a checkpoint.
    if (!bookmark || *bookmark == state_->bookmark) return last;
    writing([&] {
      apply_to_state({}, bookmark);
      write_checkpoint();
      if (options_.sync) sync_log();
    });
    return last;
  }

  const std::string key = number_key(core.counters().sequence + 1);
  const std::string_view record = codec_.encode({Column::log, key}, updates, bookmark);
  writing([&] {
    database_->put(Column::log, key, record);
    if (options_.sync) {
      database_->sync();
      marker_->raise(last);
    }
    apply_to_state(updates, bookmark);
  });
  if (is_checkpoint_due()) writing([&] { write_checkpoint(); });
  return last;
}

void DurableEngine::apply_to_state(std::span<const Update> updates,
                                   std::optional<std::string_view> bookmark) {
  const std::scoped_lock lock(state_mutex_);
  try {
    state_->core.apply(updates);
    if (bookmark) state_->bookmark = *bookmark;
  } catch (...) {
    state_.reset();  // Out of memory, most likely, and half of a batch must not be seen.
    throw;
  }
}

bool DurableEngine::is_checkpoint_due() const {
  if (options_.checkpoint_every == 0) return state_->checkpoints.is_due(state_->core);
  return state_->core.counters().sequence - state_->checkpoints.head().counters.sequence >=
         options_.checkpoint_every;
}

void DurableEngine::write_checkpoint() {
  Database::Changes changes(*database_);
  with_state([&](State& state) { state.checkpoints.prepare(state.core, state.bookmark, changes); });
  database_->write(changes);
}

void DurableEngine::sync_log() {
  database_->sync();
  marker_->raise(state_->core.counters().sequence);
}

void DurableEngine::sync() {
  const std::scoped_lock lock(write_mutex_);
  require_writable();
  writing([&] { sync_log(); });
}

void DurableEngine::checkpoint() {
  const std::scoped_lock lock(write_mutex_);
  require_writable();
  if (state_->core.counters() == state_->checkpoints.head().counters) return;
  writing([&] { write_checkpoint(); });
}

void DurableEngine::close() {
  if (!lock_ || has_failed_) return;
  // The updates are made safe first, in case there is no room for the checkpoint.
  sync();
  checkpoint();
  sync();
}

}  // namespace dynsub::storage
