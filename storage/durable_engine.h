#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string_view>

#include "dynsub/store.h"
#include "storage/database.h"
#include "storage/marker.h"
#include "storage/recovery.h"

namespace dynsub::storage {

/// What is behind `Store`: it puts a Core, the log and the checkpoints in the right order. Tests
/// use it directly, to give it a folder on a file system that fails.
///
/// Destroying it is like a crash of the process. `close` is the orderly end.
class DurableEngine {
 public:
  /// Opens for writing. With a problem, creates the store if the folder is vacant.
  DurableEngine(Folder folder, const Problem* problem, StoreOptions options);
  /// Opens for reading.
  explicit DurableEngine(Folder folder);

  Sequence apply(std::span<const Update> updates, std::optional<std::string_view> bookmark);
  void sync();
  void checkpoint();
  void close();

  /// Runs `use` on the state, between two batches.
  template <class Use>
  auto with_state(Use use) const {
    const std::scoped_lock lock(state_mutex_);
    if (!state_) throw folder_.error(ErrorCode::unusable, "an update failed; open the store again");
    return use(*state_);
  }

  /// Runs `use` on the database and the state, while nothing is written.
  template <class Use>
  auto with_database(Use use) const {
    const std::scoped_lock lock(write_mutex_);
    try {
      return with_state([&](const State& state) { return use(*database_, state); });
    } catch (const Error& error) {
      throw folder_.locate(error);
    }
  }

  [[nodiscard]] const Folder& folder() const { return folder_; }

 private:
  void create(const Problem& problem);
  void open_for_writing(const Problem* problem);
  void require_writable() const;
  template <class Write>
  void writing(Write write);
  void apply_to_state(std::span<const Update> updates, std::optional<std::string_view> bookmark);
  void write_checkpoint();
  void sync_log();
  [[nodiscard]] bool is_checkpoint_due() const;

  Folder folder_;
  StoreOptions options_;

  // Whoever writes holds the first throughout, and the second only while it uses the state. So a
  // reader does not wait for the disk.
  mutable std::mutex write_mutex_;
  mutable std::mutex state_mutex_;

  std::optional<WriterLock> lock_;
  std::optional<Marker> marker_;
  std::unique_ptr<Database> database_;
  std::unique_ptr<State> state_;
  Codec codec_;
  bool has_failed_ = false;
};

}  // namespace dynsub::storage
