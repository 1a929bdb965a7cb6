#include "storage/disk/newest_wal.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "storage/disk/database_files.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {

NewestWal::NewestWal(Folder folder)
    : folder_(std::move(folder)),
      descriptor_(::open(newest_name().c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {}

NewestWal::~NewestWal() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::string NewestWal::newest_name() const {
  const std::vector<std::string> names = numbered_files(folder_, ".log");
  return names.empty() ? "" : folder_.file(names.back());
}

// A writer that has a spool keeps its latest records there.
bool NewestWal::is_newest() const {
  struct stat held {};
  struct stat newest {};
  return ::fstat(descriptor_, &held) == 0 && ::stat(newest_name().c_str(), &newest) == 0 &&
         held.st_dev == newest.st_dev && held.st_ino == newest.st_ino &&
         ::access(folder_.file(spool_name).c_str(), F_OK) != 0;
}

std::uint64_t NewestWal::size() const {
  struct stat held {};
  return ::fstat(descriptor_, &held) == 0 ? static_cast<std::uint64_t>(held.st_size) : 0;
}

std::string NewestWal::read(std::uint64_t start, std::uint64_t end) const {
  std::string bytes(end - start, '\0');
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t got =
        ::pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(start + done));
    if (got == 0 || (got < 0 && errno != EINTR)) break;
    if (got > 0) done += static_cast<std::size_t>(got);
  }
  bytes.resize(done);
  return bytes;
}

}  // namespace dynsub::storage
