#include "storage/disk/writer_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "storage/disk/database_files.h"

namespace dynsub::storage {
namespace {

// This kind of lock belongs to the open file and not to the process. So it keeps out a second
// writer in this process too, and does not end when some other descriptor of the file is closed.
bool set_file_lock(int descriptor, short type) {
  struct flock whole_file {};
  whole_file.l_type = type;
  whole_file.l_whence = SEEK_SET;
  if (::fcntl(descriptor, F_OFD_SETLK, &whole_file) == 0) return true;
  if (errno == EACCES) errno = EWOULDBLOCK;  // Either can mean that it is taken.
  return false;
}

}  // namespace

WriterLock::WriterLock(Folder& folder) {
  const auto no_fork = guard_.hold();
  if (acquire(folder)) {
    folder.pin(folder_);
    return;
  }
  const int cause = errno;
  release();
  if (cause == EWOULDBLOCK) {
    throw folder.error(ErrorCode::store_in_use, "the store is in use by another writer");
  }
  throw folder.error(ErrorCode::io,
                     "cannot lock the folder: " + std::generic_category().message(cause));
}

WriterLock::~WriterLock() {
  const auto no_fork = guard_.hold();
  release();
}

// Sets `errno` if it fails.
bool WriterLock::acquire(const Folder& folder) {
  folder_ = ::open(folder.path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder_ < 0 || ::flock(folder_, LOCK_EX | LOCK_NB) != 0) return false;
  file_ = ::openat(folder_, lock_name, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
  if (file_ < 0 || !set_file_lock(file_, F_WRLCK)) return false;
  // A writer that gives up on creating a store removes the file, and a lock on that is worthless.
  struct stat held {};
  struct stat named {};
  const bool is_named = ::fstat(file_, &held) == 0 &&
                        ::fstatat(folder_, lock_name, &named, 0) == 0 &&
                        held.st_ino == named.st_ino;
  errno = EWOULDBLOCK;
  return is_named;
}

// Closing is not enough while a child that has only just been started still shares the locks.
void WriterLock::release() {
  if (file_ >= 0) set_file_lock(file_, F_UNLCK);
  if (folder_ >= 0) ::flock(folder_, LOCK_UN);
  close();
}

void WriterLock::close() {
  if (file_ >= 0) ::close(std::exchange(file_, -1));
  if (folder_ >= 0) ::close(std::exchange(folder_, -1));
}

}  // namespace dynsub::storage
