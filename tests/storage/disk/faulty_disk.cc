#include "tests/storage/disk/faulty_disk.h"

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <map>
#include <mutex>
#include <vector>

#include "engine/base/hash.h"
#include "tests/support/files.h"

namespace dynsub::test {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;
using rocksdb::Slice;

struct FileContent {
  std::string written;
  std::string synced;
  bool ignores_syncs = false;
};

namespace {

// Sector by sector, the unsynced bytes are new, old or rubbish.
std::string torn(const FileContent& content, Dice& dice) {
  std::string bytes = content.written;
  const std::size_t sector = dice.chance(0.5) ? 512 : 4096;
  std::size_t fate = dice.below(3);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (at % sector == 0) fate = dice.chance(0.6) ? 0 : 1 + dice.below(2);
    const bool is_old = at < content.synced.size();
    if (fate == 0 || (is_old && bytes[at] == content.synced[at])) continue;
    bytes[at] = fate == 2 ? static_cast<char>(dice.next()) : is_old ? content.synced[at] : '\0';
  }
  return bytes;
}

std::string after_power_loss(const FileContent& content, Dice& dice) {
  if (content.written == content.synced) return content.written;
  const std::size_t grown = content.written.size() - content.synced.size();
  switch (dice.below(4)) {
    case 0:
      return content.synced;
    case 1:
      return content.written;
    case 2:
      return content.written.substr(0, content.synced.size() + dice.below(grown + 1));
    default:
      return torn(content, dice);
  }
}

}  // namespace

class FaultyDisk::Files final : public rocksdb::FileSystemWrapper {
 public:
  using Entries = std::map<std::string, std::shared_ptr<FileContent>>;

  Files(std::filesystem::path folder, Faults faults)
      : FileSystemWrapper(rocksdb::FileSystem::Default()),
        folder_(std::move(folder)),
        faults_(std::move(faults)) {
    if (!std::filesystem::exists(folder_)) return;
    for (const auto& [name, bytes] : contents_of(folder_)) {
      entries_[0][folder_ / name] = std::make_shared<FileContent>(FileContent{bytes, bytes});
    }
  }

  [[nodiscard]] const char* Name() const override { return "FaultyDisk"; }

  // Runs `work(is_whole)` unless the disk has stopped.
  template <class Work>
  IOStatus operate(Work work) {
    const std::scoped_lock lock(mutex_);
    if (!has_stopped_) {
      has_stopped_ = faults_.operations-- == 0;
      trace_ = engine::hash_words(trace_, entries_.size(), used());
      IOStatus status = work(!has_stopped_);
      if (!has_stopped_) return status;
    }
    return IOStatus::NoSpace("No space left on device");
  }

  IOStatus sync(FileContent& content) {
    return operate([&](bool is_whole) {
      if (is_whole && !content.ignores_syncs) content.synced = content.written;
      return IOStatus::OK();
    });
  }

  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file,
                           IODebugContext* debug) override {
    auto content = std::make_shared<FileContent>();
    content->ignores_syncs = !faults_.never_syncs.empty() && path.ends_with(faults_.never_syncs);
    IOStatus status =
        change_entries([&] { return target()->NewWritableFile(path, options, file, debug); },
                       [&](Entries& entries) { entries[path] = content; });
    if (status.ok()) *file = std::make_unique<Appended>(*this, content, std::move(*file));
    return status;
  }

  IOStatus NewRandomRWFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSRandomRWFile>* file,
                           IODebugContext* debug) override {
    const std::scoped_lock lock(mutex_);
    IOStatus status = target()->NewRandomRWFile(path, options, file, debug);
    if (status.ok())
      *file = std::make_unique<Overwritten>(*this, entries_.back().at(path), std::move(*file));
    return status;
  }

  IOStatus NewDirectory(const std::string& path, const IOOptions& /*options*/,
                        std::unique_ptr<rocksdb::FSDirectory>* directory,
                        IODebugContext* /*debug*/) override {
    *directory = std::make_unique<Directory>(*this, path == folder_);
    return IOStatus::OK();
  }

  IOStatus RenameFile(const std::string& from, const std::string& to, const IOOptions& options,
                      IODebugContext* debug) override {
    return change_entries([&] { return target()->RenameFile(from, to, options, debug); },
                          [&](Entries& entries) { entries[to] = entries.extract(from).mapped(); });
  }

  IOStatus DeleteFile(const std::string& path, const IOOptions& options,
                      IODebugContext* debug) override {
    return change_entries([&] { return target()->DeleteFile(path, options, debug); },
                          [&](Entries& entries) { entries.erase(path); });
  }

  bool has_failed() {
    const std::scoped_lock lock(mutex_);
    return has_stopped_ || was_full_;
  }

  std::uint64_t trace() {
    const std::scoped_lock lock(mutex_);
    return trace_;
  }

  void lose_power(Dice& dice) {
    std::filesystem::remove_all(folder_);
    std::filesystem::create_directory(folder_);
    for (const auto& [path, content] : entries_[dice.below(entries_.size())]) {
      write_file(path, after_power_loss(*content, dice));
    }
  }

 private:
  [[nodiscard]] std::uint64_t used() const {
    std::uint64_t bytes = 0;
    for (const auto& entry : entries_.back()) bytes += entry.second->written.size();
    return bytes;
  }

  template <class Really, class InModel>
  IOStatus change_entries(Really really, InModel in_model) {
    return operate([&](bool is_whole) {
      IOStatus status = is_whole ? really() : IOStatus::Aborted();
      if (status.ok()) in_model(entries_.emplace_back(Entries(entries_.back())));
      return status;
    });
  }

  class Appended final : public rocksdb::FSWritableFileOwnerWrapper {
   public:
    Appended(Files& files, std::shared_ptr<FileContent> content,
             std::unique_ptr<rocksdb::FSWritableFile> file)
        : FSWritableFileOwnerWrapper(std::move(file)),
          files_(files),
          content_(std::move(content)) {}

    IOStatus Append(const Slice& data, const IOOptions& options, IODebugContext* debug) override {
      return files_.operate([&](bool is_whole) {
        const std::uint64_t capacity = files_.faults_.capacity;
        const std::uint64_t room = capacity - std::min(capacity, files_.used());
        const Slice part(data.data(), std::min(room, is_whole ? data.size() : data.size() / 2));
        content_->written += part.ToStringView();
        IOStatus status = target()->Append(part, options, debug);
        if (data.size() <= room) return status;
        files_.was_full_ = true;
        return IOStatus::NoSpace("No space left on device");
      });
    }
    IOStatus Append(const Slice& data, const IOOptions& options,
                    const rocksdb::DataVerificationInfo& /*checksum*/,
                    IODebugContext* debug) override {
      return Append(data, options, debug);
    }
    IOStatus Sync(const IOOptions&, IODebugContext*) override { return files_.sync(*content_); }
    IOStatus Fsync(const IOOptions&, IODebugContext*) override { return files_.sync(*content_); }

   private:
    Files& files_;
    std::shared_ptr<FileContent> content_;
  };

  class Overwritten final : public rocksdb::FSRandomRWFileOwnerWrapper {
   public:
    Overwritten(Files& files, std::shared_ptr<FileContent> content,
                std::unique_ptr<rocksdb::FSRandomRWFile> file)
        : FSRandomRWFileOwnerWrapper(std::move(file)),
          files_(files),
          content_(std::move(content)) {}

    IOStatus Write(std::uint64_t at, const Slice& data, const IOOptions& options,
                   IODebugContext* debug) override {
      return files_.operate([&](bool is_whole) {
        const Slice part(data.data(), is_whole ? data.size() : data.size() / 2);
        content_->written.replace(at, part.size(), part.ToStringView());
        return FSRandomRWFileOwnerWrapper::Write(at, part, options, debug);
      });
    }
    IOStatus Sync(const IOOptions&, IODebugContext*) override { return files_.sync(*content_); }

   private:
    Files& files_;
    std::shared_ptr<FileContent> content_;
  };

  class Directory final : public rocksdb::FSDirectory {
   public:
    Directory(Files& files, bool is_tracked) : files_(files), is_tracked_(is_tracked) {}

    IOStatus Fsync(const IOOptions&, IODebugContext*) override {
      return files_.operate([&](bool is_whole) {
        if (is_whole && is_tracked_) files_.entries_ = {files_.entries_.back()};
        return IOStatus::OK();
      });
    }
    IOStatus Close(const IOOptions&, IODebugContext*) override { return IOStatus::OK(); }

   private:
    Files& files_;
    bool is_tracked_;
  };

  std::filesystem::path folder_;
  Faults faults_;
  std::mutex mutex_;
  std::uint64_t trace_ = 0;
  bool was_full_ = false;
  bool has_stopped_ = false;
  std::vector<Entries> entries_{1};  // As last synced, and after each change since.
};

FaultyDisk::FaultyDisk(const std::filesystem::path& folder, Faults faults)
    : path_(storage::Folder(folder).path()),
      files_(std::make_shared<Files>(path_, std::move(faults))),
      env_(rocksdb::NewCompositeEnv(files_)) {}

FaultyDisk::~FaultyDisk() = default;

storage::Folder FaultyDisk::folder(std::size_t flush_bytes) const {
  return storage::Folder(path_,
                         {.env = env_.get(), .flush_bytes = flush_bytes, .in_lockstep = true});
}

bool FaultyDisk::has_failed() const { return files_->has_failed(); }
std::uint64_t FaultyDisk::trace() const { return files_->trace(); }
void FaultyDisk::lose_power(Dice& dice) { files_->lose_power(dice); }

}  // namespace dynsub::test
