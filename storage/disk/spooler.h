#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "storage/disk/folder.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {

/// Decides when a log has a spool, which records wait there, and when they move on.
class Spooler {
 public:
  /// Writes records to RocksDB, or throws.
  using Outlet = std::function<void(std::span<const Spool::Entry>)>;

  Spooler(const Folder& folder, Outlet outlet) : folder_(folder), outlet_(std::move(outlet)) {}

  /// Whether a spool would pay. There is none until `start`, and none if the file cannot be made.
  [[nodiscard]] bool is_wanted() const;
  void start();

  /// The record waits in the spool if it can, and otherwise goes to the outlet after those that do.
  void append(Spool::Entry entry);
  void drain();
  /// A writer that syncs often would gain nothing.
  void note_sync() { small_records_ = 0; }
  /// Drains the spool and removes the file, also one that an earlier writer has left.
  void remove();

  [[nodiscard]] std::string_view waiting() const { return spool_ ? spool_->bytes() : ""; }

 private:
  const Folder& folder_;
  Outlet outlet_;
  std::optional<Spool> spool_;
  std::size_t small_records_ = 0;  // Since the last sync.
};

}  // namespace dynsub::storage
