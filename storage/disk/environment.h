#pragma once

#include <rocksdb/env.h>

#include <memory>

#include "storage/disk/background_jobs.h"
#include "storage/disk/folder.h"

namespace dynsub::storage {

class FreezingFiles;

/// The files and the threads that one database sees.
class Environment final : public rocksdb::EnvWrapper {
 public:
  Environment(const Folder& folder, bool is_for_reading);

  /// The first change to a file that has failed, or OK. RocksDB does not know of it.
  [[nodiscard]] rocksdb::Status failure() const;

  /// Nothing is synced while the files are a draft. Whoever ends that must sync them all.
  void set_draft(bool is_draft);

  BackgroundJobs flushes;
  BackgroundJobs compactions;

  void Schedule(void (*job)(void*), void* argument, Priority priority, void* tag,
                void (*cancel)(void*)) override;
  int UnSchedule(void* tag, Priority priority) override;
  int GetBackgroundThreads(Priority priority) override { return priority == BOTTOM ? 0 : 1; }
  void SetBackgroundThreads(int /*count*/, Priority /*priority*/) override {}
  void IncBackgroundThreadsIfNeeded(int /*count*/, Priority /*priority*/) override {}
  // RocksDB would wait a second after an error in the background, and nothing is tried again.
  void SleepForMicroseconds(int /*time*/) override {}

 private:
  Environment(const Folder& folder, std::shared_ptr<FreezingFiles> files);

  std::shared_ptr<FreezingFiles> files_;
};

}  // namespace dynsub::storage
