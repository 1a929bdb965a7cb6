#include "storage/disk/folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <rocksdb/env.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "engine/base/hash.h"
#include "engine/base/text.h"

namespace dynsub::storage {

namespace fs = std::filesystem;

bool lacks_compression(const rocksdb::Status& status) {
  const std::string text = status.ToString();
  return text.find("Unsupported compression") != std::string::npos ||
         text.find("not supported in this build") != std::string::npos;
}

Folder::Folder(const fs::path& path, Disk disk)
    : name_(engine::printable(path.native())), disk_(disk) {
  if (disk_.env == nullptr) disk_.env = rocksdb::Env::Default();
  if (path.empty()) throw Error(ErrorCode::not_a_store, "the path of the store is empty");
  std::error_code failure;
  path_ = fs::absolute(path, failure);
  if (!failure) path_ = fs::weakly_canonical(path_, failure);
  if (failure == std::errc::permission_denied && path.is_relative()) {
    // The process may not walk down to its own working directory, so that is held open.
    start_ = std::shared_ptr<DIR>(::opendir("."), [](DIR* held) {
      if (held != nullptr) ::closedir(held);
    });
    if (start_) failure.clear();
    if (start_) path_ = fmt::format("/proc/self/fd/{}", ::dirfd(start_.get())) / path;
  }
  if (failure) throw error(ErrorCode::io, "cannot find the folder: " + failure.message());
  if (!path_.has_filename()) path_ = path_.parent_path();
}

Folder Folder::sibling(const std::string& ending) const {
  Folder other = *this;
  other.path_ += ending;
  other.name_ = engine::printable(other.path_.native());
  other.identity_.reset();
  return other;
}

void Folder::pin(int descriptor) {
  struct stat found {};
  if (::fstat(descriptor, &found) == 0) identity_.emplace(found.st_dev, found.st_ino);
}

bool Folder::has_moved() const {
  struct stat found {};
  return identity_ && (::stat(path_.c_str(), &found) != 0 || found.st_dev != identity_->first ||
                       found.st_ino != identity_->second);
}

void Folder::require_in_place() const {
  if (has_moved()) throw error(ErrorCode::io, moved);
}

Folder::Listing Folder::list() const {
  Listing listing;
  std::error_code failure;
  for (fs::directory_iterator entry(path_, failure); !failure && entry != fs::directory_iterator();
       entry.increment(failure)) {
    std::error_code no_size;  // A folder, or a file that a live writer has just deleted.
    const std::uint64_t size = entry->file_size(no_size);
    listing[entry->path().filename()] = no_size ? 0 : size;
  }
  if (failure == std::errc::not_a_directory) {
    throw error(ErrorCode::not_a_store, "this is not a folder, so it is not a store");
  }
  if (failure && failure != std::errc::no_such_file_or_directory) {
    throw error(ErrorCode::io, "cannot list the folder: " + failure.message());
  }
  if (failure && parked().exists()) {
    throw error(ErrorCode::damaged,
                "a salvage has not finished, and has its files in " + parked().name_);
  }
  return listing;
}

std::string Folder::read(const std::string& name) const {
  std::string bytes;
  check(rocksdb::ReadFileToString(env(), file(name), &bytes), "read a file");
  return bytes;
}

void Folder::create(fs::perms allowed) const {
  std::error_code failure;
  std::vector<fs::path> parents;
  for (fs::path missing = path_; !fs::exists(missing, failure) && !failure;
       missing = missing.parent_path()) {
    parents.push_back(missing.parent_path());
  }
  if (!failure) fs::create_directories(path_.parent_path(), failure);
  if (!failure && ::mkdir(path_.c_str(), static_cast<mode_t>(allowed)) != 0 && errno != EEXIST) {
    failure.assign(errno, std::generic_category());
  }
  if (failure) throw error(ErrorCode::io, "cannot create the folder: " + failure.message());
  for (const fs::path& parent : parents) sync_entries(parent);
}

void Folder::write(const std::string& name, const std::string& bytes) const {
  check(rocksdb::WriteStringToFile(env(), bytes, file(name), /*should_sync=*/true), "write a file");
  sync_entries(path_);
}

void Folder::rename(const std::string& from, const std::string& to) const {
  require_in_place();
  sync_entries(path_);
  check(env()->RenameFile(file(from), file(to)), "rename a file");
  sync_entries(path_);
}

void Folder::remove(const std::string& name) const {
  require_in_place();
  check(env()->DeleteFile(file(name)), "remove a file");
  sync_entries(path_);
}

bool Folder::exists() const {
  std::error_code unknown;
  return fs::exists(fs::symlink_status(path_, unknown));
}

void Folder::move_to(const Folder& other) const {
  check(env()->RenameFile(path_, other.path_), "rename the folder");
  sync_entries(path_.parent_path());
}

void Folder::trade_names_with(const Folder& other) const {
  if (disk_.exchanges_names &&
      ::renameat2(AT_FDCWD, path_.c_str(), AT_FDCWD, other.path_.c_str(), RENAME_EXCHANGE) == 0)
    return sync_entries(path_.parent_path());
  try {
    move_to(parked());
  } catch (const Error& cause) {
    throw Error(ErrorCode::io, fmt::format("{}; so move the salvaged store {} here by hand",
                                           cause.what(), other.name_));
  }
  other.move_to(*this);
  parked().move_to(other);
}

std::uint64_t Folder::unique_number() const {
  return disk_.in_lockstep ? 1 : engine::hash_bytes(env()->GenerateUniqueId());
}

void Folder::link_or_copy(const fs::path& from, const std::string& name) const {
  std::error_code failure;
  fs::create_hard_link(from, file(name), failure);
  if (failure) fs::copy_file(from, file(name), failure);
  if (failure) throw error(ErrorCode::io, "cannot copy a file: " + failure.message());
}

void Folder::sync_entries(const fs::path& folder) const {
  std::unique_ptr<rocksdb::Directory> directory;
  check(env()->NewDirectory(folder, &directory), "open the folder");
  check(directory->Fsync(), "sync the folder");
}

void Folder::check(const rocksdb::Status& status, std::string_view action) const {
  if (status.ok()) return;
  if (lacks_compression(status)) {
    throw error(ErrorCode::newer_format,
                "the store is compressed in a way that this build of RocksDB cannot read; where it "
                "was written, make a backup with no compression");
  }
  // A file that should be there and is not is damage, though RocksDB calls it an I/O error.
  const bool is_io = status.IsIOError() && !status.IsPathNotFound();
  throw error(is_io ? ErrorCode::io : ErrorCode::damaged,
              fmt::format("cannot {}: {}", action, engine::printable(status.ToString())));
}

Error Folder::error(ErrorCode code, const std::string& message) const {
  return {code, fmt::format("{}: {}{}", name_,
                            code == ErrorCode::damaged ? "the store is damaged: " : "", message)};
}

Error Folder::locate(const Error& cause) const {
  const bool is_located = std::string_view(cause.what()).starts_with(name_ + ": ");
  return is_located ? cause : error(cause.code(), cause.what());
}

PatchedFile::PatchedFile(const Folder& folder, const std::string& name)
    : folder_(folder), name_(name) {
  folder_.require_in_place();
  folder_.check(folder.env()->NewRandomRWFile(folder.file(name), &file_, {}),
                "open the file " + name);
}

PatchedFile::~PatchedFile() = default;

void PatchedFile::write(std::size_t offset, const std::string& bytes) {
  folder_.check(file_->Write(offset, bytes), "write the file " + name_);
  sync();
}

void PatchedFile::sync() { folder_.check(file_->Sync(), "sync the file " + name_); }

}  // namespace dynsub::storage
