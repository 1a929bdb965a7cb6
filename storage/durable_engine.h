#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <span>
#include <string_view>
#include <utility>

#include "dynsub/store.h"
#include "engine/base/checked_mutex.h"
#include "engine/core/change_tracker.h"
#include "engine/core/published_solutions.h"
#include "storage/disk/database.h"
#include "storage/disk/writer_lock.h"
#include "storage/format/marker.h"
#include "storage/published_status.h"
#include "storage/state/feed_reader.h"
#include "storage/state/recovery.h"

namespace dynsub::storage {

enum class Mode { read, write };

/// What is behind `Store`: it puts a Core, the log and the checkpoints in the right order. Tests
/// use it directly, to give it a folder on a file system that fails.
///
/// Destroying it is like a crash of the process. `close` is the orderly end.
class DurableEngine {
 public:
  /// `problem`, if given, must be the stored one. A writer creates the store for it if the folder
  /// is vacant.
  DurableEngine(Folder folder, Mode mode, const Problem* problem, StoreOptions options);

  Sequence apply(engine::Updates updates, const NewMarks& marks, const Progress& progress = {});
  void sync();
  void checkpoint();
  void purge();
  void close();

  // See `Store` for these.
  Sequence refresh();
  [[nodiscard]] Solution solution(std::string_view name, const std::optional<std::string>& group);
  [[nodiscard]] StoreStatus status();
  [[nodiscard]] Overview overview(bool may_lag);
  [[nodiscard]] Recovery recovery();
  void backup(Folder to, const BackupOptions& options);

  /// It waits only if the state has yet to be loaded.
  [[nodiscard]] const engine::PublishedSolutions& published();

  /// Only for use within `with_state`.
  [[nodiscard]] engine::ChangeTracker& tracker() { return tracker_; }

  /// Runs `use` on the state, between two batches.
  template <class Use>
  auto with_state(Use use) {
    const std::scoped_lock lock(state_mutex_);
    return use(state());
  }

  /// The same beside other threads that do this, so `use` must only read the collection.
  template <class Use>
  auto with_collection(Use use) {
    if (const std::shared_lock lock(state_mutex_); state_)
      return use(std::as_const(*state_).core.collection());
    return with_state([&](const State& state) { return use(state.core.collection()); });
  }

  /// Runs `use` on the database and the state, while nothing is written.
  template <class Use>
  auto with_database(Use use) {
    const LongCall call(*this);
    return at_rest([&] { return use(std::as_const(*database_), std::as_const(state())); });
  }

  /// The same for the database and the status, which need no state.
  template <class Use>
  auto with_log(Use use) {
    const LongCall call(*this);
    return at_rest([&] { return use(std::as_const(*database_), status_at_rest()); });
  }

  /// The same for the feed, up to that update. A lazy store may not have to load its state.
  template <class Use>
  auto with_feed(Sequence needed, Use use) {
    return at_rest([&] {
      FeedRecords stored;
      const FeedRecords& records = feed_up_to(needed, stored);
      return use(FeedReader{*database_, records, logged_, status_.read().synced});
    });
  }

  /// Only within those two: throws `no_history` if a refresh has found that the store lost updates
  /// before a reader's position.
  void require_not_undone(Sequence position);

  /// Throws if the caller is code that this store is running.
  void require_not_nested() const { state_mutex_.require_not_held(); }

  [[nodiscard]] const OwningProcess& owner() const { return owner_; }
  [[nodiscard]] const Folder& folder() const { return folder_; }
  [[nodiscard]] const StoreOptions& options() const { return options_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }

 private:
  // While there is one, `solution` does not wait for the state.
  class LongCall {
   public:
    explicit LongCall(DurableEngine& store) : store_(store) {
      store.require_not_nested();
      const std::scoped_lock lock(store.long_calls_mutex_);
      ++store.long_calls_;
    }
    LongCall(const LongCall&) = delete;
    LongCall& operator=(const LongCall&) = delete;
    ~LongCall() { --store_.long_calls_; }

   private:
    DurableEngine& store_;
  };

  template <class Use>
  auto at_rest(Use use) {
    const auto write_lock = lock_for_writing();
    const std::scoped_lock state_lock(state_mutex_);
    try {
      return use();
    } catch (const Error& error) {
      rethrow_located(error);
    }
  }
  [[noreturn]] void rethrow_located(const Error& caught) const;
  [[nodiscard]] StoreStatus status_at_rest();
  [[nodiscard]] const FeedRecords& feed_up_to(Sequence needed, FeedRecords& stored);
  void publish();
  void publish_all();
  template <class Change>
  void following(Change change);
  void reopen_to_follow(Sequence synced);

  void open_for_writing(const Problem* problem);
  void create(const Problem& problem);
  void take_over_spool(std::string_view spool);
  void adopt(Recovered recovered);
  [[nodiscard]] std::unique_lock<std::mutex> lock_for_writing();
  [[nodiscard]] State& state();
  void require_writable() const;
  template <class Write>
  void writing(Write write);
  void log(engine::Updates updates, const NewMarks& marks);
  void write_checkpoint(bool purges = false);
  void sync_log();
  [[nodiscard]] bool is_checkpoint_due(const State& state) const;

  OwningProcess owner_;
  Folder folder_;
  StoreOptions options_;
  engine::Resources resources_ = engine::Resources::of(options_);
  Problem problem_;
  Recovery recovery_;

  // Whoever writes holds the first throughout, and the second only while it uses the state. So a
  // reader waits for the disk only where a batch is applied before its record has been written.
  std::mutex write_mutex_;
  engine::CheckedMutex state_mutex_;
  std::mutex long_calls_mutex_;  // No long call begins while it is held. It comes before those two.
  std::atomic<int> long_calls_ = 0;

  std::optional<WriterLock> lock_;
  std::optional<Marker> marker_;
  std::unique_ptr<Database> database_;
  Sequence logged_ = 0;
  std::size_t bytes_since_checkpoint_ = 0;
  Codec codec_;
  bool has_failed_ = false;

  std::unique_ptr<State> state_;  // Null after a batch that failed, until it is needed again.
  engine::ChangeTracker tracker_;

  // Only for a reader:
  std::unique_ptr<LogTail> tail_;
  std::optional<Head> unloaded_;        // Until a lazy one loads its state.
  Sequence undone_after_ = end_of_log;  // Later updates that it has shown may be gone.

  engine::PublishedSolutions solutions_;
  PublishedStatus status_;
  std::atomic<bool> is_published_ = false;  // The solutions are those of the log's last batch.
};

}  // namespace dynsub::storage
