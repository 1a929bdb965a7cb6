#include "storage/disk/environment.h"

#include <rocksdb/options.h>

#include <utility>

#include "storage/disk/freezing_files.h"
#include "storage/disk/snapshot_files.h"
#include "storage/disk/unrecycled_logs.h"
#include "storage/disk/whole_manifest.h"

namespace dynsub::storage {
namespace {

// RocksDB makes its shared objects on first use. Made before the host's globals, they outlive a
// store in one of those, and no fork can catch another thread in the middle of making them.
[[gnu::constructor(101)]] void make_shared_objects() {
  static_cast<void>(OwningProcess());
  static_cast<void>(rocksdb::Options());
  static_cast<void>(rocksdb::EnvOptions());
}

}  // namespace

Environment::Environment(const Folder& folder, bool is_for_reading)
    : Environment(folder, is_for_reading ? nullptr : std::make_shared<FreezingFiles>(folder)) {}

// RocksDB deletes, lists and locks some files through the Env and not through its file system. So
// the Env that is wrapped must lead to that file system too, or a freeze would not stop a deletion.
Environment::Environment(const Folder& folder, std::shared_ptr<FreezingFiles> files)
    : EnvWrapper(rocksdb::NewCompositeEnv(
          with_unrecycled_logs(files ? with_whole_manifests(files) : snapshot_of(folder)))),
      files_(std::move(files)) {
  file_system_ = target()->GetFileSystem();
}

rocksdb::Status Environment::failure() const {
  return files_ ? files_->failure() : rocksdb::IOStatus::OK();
}

void Environment::set_draft(bool is_draft) {
  if (files_) files_->set_draft(is_draft);
}

void Environment::Schedule(void (*job)(void*), void* argument, Priority priority, void* /*tag*/,
                           void (* /*cancel*/)(void*)) {
  (priority == HIGH ? flushes : compactions).add([=] { job(argument); });
}

// A database that is closing calls this, and then waits for the jobs. They see that, and end.
int Environment::UnSchedule(void* /*tag*/, Priority priority) {
  (priority == HIGH ? flushes : compactions).allow(true);
  return 0;
}

}  // namespace dynsub::storage
