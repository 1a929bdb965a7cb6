#include "tools/formats/input.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <new>
#include <system_error>
#include <utility>

#include "engine/base/text.h"

namespace dynsub::formats {
namespace {

constexpr std::size_t block_bytes = std::size_t{1} << 16U;

std::string last_failure() { return std::generic_category().message(errno); }

}  // namespace

bool begins_like_arrow(std::string_view start) {
  return start.starts_with("PAR1") || start.starts_with("ARROW1") ||
         start.starts_with("\xFF\xFF\xFF\xFF");
}

bool is_parquet_folder(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (fs::exists(fs::path(path) / "DYNSUB", error)) return false;
  // Down through folders such as "year=2024", which is how the parts are divided.
  for (fs::recursive_directory_iterator entry(path, error); entry != end(entry);
       entry.increment(error)) {
    const fs::path name = entry->path().filename();
    if (name.extension() == ".parquet" && entry->is_regular_file(error)) return true;
    if (name.string().find('=') == std::string::npos) entry.disable_recursion_pending();
  }
  return false;
}

// zlib's own gzread waits until its buffer is full, which would hold up a slow pipe.
class Input::Gunzip {
 public:
  explicit Gunzip(std::string start) : packed_(std::move(start)) {
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
    supply(packed_.size());
  }
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip() { inflateEnd(&stream_); }

  std::size_t read(Input& input, char* out, std::size_t most) {
    const auto room = static_cast<uInt>(std::min(most, block_bytes * 16));
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    stream_.avail_out = room;
    while (true) {
      // Members may follow one another, as `cat a.gz b.gz` leaves them.
      if (at_member_end_ && stream_.avail_in > 0) {
        inflateReset(&stream_);
        at_member_end_ = false;
      }
      if (!at_member_end_) {
        const int result = inflate(&stream_, Z_NO_FLUSH);
        at_member_end_ = result == Z_STREAM_END;
        if (result != Z_OK && result != Z_BUF_ERROR && !at_member_end_) {
          input.fail("the gzip data is damaged");
        }
      }
      if (stream_.avail_out < room) return room - stream_.avail_out;
      if (stream_.avail_in > 0) continue;
      packed_.resize(block_bytes);
      supply(input.read_file(packed_.data(), packed_.size()));
      if (stream_.avail_in > 0) continue;
      if (!at_member_end_) input.fail("the gzip data is cut short");
      return 0;
    }
  }

 private:
  void supply(std::size_t size) {
    stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
    stream_.avail_in = static_cast<uInt>(size);
  }

  z_stream stream_{};
  std::string packed_;
  bool at_member_end_ = false;
};

Input::Input(const std::string& path)
    : name_(path == "-" ? standard_name : engine::printable(path)), path_(path == "-" ? "" : path) {
  try {
    open_file(path);
  } catch (...) {
    if (descriptor_ >= 0) ::close(descriptor_);
    throw;
  }
}

void Input::open_file(const std::string& path) {
  descriptor_ = path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) fail("cannot open it: " + last_failure());
  struct stat status {};
  ::fstat(descriptor_, &status);
  is_regular_ = S_ISREG(status.st_mode);
  size_ = is_regular_ ? static_cast<std::uint64_t>(status.st_size) : 0;
  if (S_ISDIR(status.st_mode)) {
    if (!is_parquet_folder(path)) fail("this is a folder, not a file");
    if (!PythonReader::is_available()) {
      fail(
          "this is a folder of Parquet files, which the command from pip install "
          "'dynsub[arrow]' reads; for a tool that was built with CMake, set DYNSUB_PYTHON to a "
          "Python that has that");
    }
    return convert({"parts", path}, "");
  }
  std::string start(sizeof "ARROW1", '\0');
  if (is_regular_ && PythonReader::is_available() &&
      ::pread(descriptor_, start.data(), start.size(), 0) > 0 && begins_like_arrow(start))
    convert({"arrow"});
}

void Input::convert(std::vector<std::string> arguments, const std::optional<std::string>& text) {
  if (text) {
    replace_file_with([rest = *text]() mutable { return std::exchange(rest, {}); });
  } else if (!is_regular_ || gunzip_) {
    replace_file_with([&] { return take(block_bytes); });
  }
  ::lseek(descriptor_, 0, SEEK_SET);
  try {
    python_ = std::make_unique<PythonReader>(descriptor_, std::move(arguments));
    conversion_ = python_->read_preface();
  } catch (const std::system_error& error) {
    fail(error.what());
  }
  ::dup3(python_->output(), descriptor_, O_CLOEXEC);
  gunzip_.reset();
  peeked_.clear();
  taken_ = size_ = 0;
  is_regular_ = false;
  is_sniffed_ = true;
}

// The libraries seek in their files, so a pipe will not do.
void Input::replace_file_with(const std::function<std::string()>& next_block) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy(
      ::fdopen(::memfd_create("copy", MFD_CLOEXEC), "w"), std::fclose);
  bool is_whole = copy != nullptr;
  for (std::string block; is_whole && !(block = next_block()).empty();)
    is_whole = std::fwrite(block.data(), 1, block.size(), copy.get()) == block.size();
  if (!is_whole || std::fflush(copy.get()) != 0)
    fail("cannot hold a copy of it: " + last_failure());
  ::dup3(::fileno(copy.get()), descriptor_, O_CLOEXEC);
}

Input::Input(std::string name, Supply supply)
    : name_(std::move(name)), supply_(std::move(supply)), is_sniffed_(true) {}

Input::~Input() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::size_t Input::read(char* out, std::size_t most) {
  if (is_sniffed_ && taken_ == peeked_.size() && most >= block_bytes) return read_plain(out, most);
  if (peek(1).empty()) return 0;
  const std::size_t count = peeked_.copy(out, most, taken_);
  taken_ += count;
  return count;
}

std::string_view Input::peek(std::size_t count) {
  const auto fill_to = [&](std::size_t wanted) {
    for (std::size_t added = 1; peeked_.size() - taken_ < wanted && added > 0;) {
      std::string block(block_bytes, '\0');
      added = read_plain(block.data(), block.size());
      peeked_.erase(0, std::exchange(taken_, 0)).append(block, 0, added);
    }
  };
  if (!std::exchange(is_sniffed_, true)) {
    fill_to(2);
    for (const std::string_view magic : {"BZh91AY",
                                         "\xFD"
                                         "7zXZ",
                                         "\x28\xB5\x2F\xFD"}) {
      if (peeked_.starts_with(magic))
        fail("only gzip is undone; unpack bzip2, xz or zstd into a pipe");
    }
    if (peeked_.starts_with("\x1f\x8b")) {
      gunzip_ = std::make_unique<Gunzip>(std::exchange(peeked_, {}));
    }
  }
  fill_to(count);
  return std::string_view(peeked_).substr(taken_, count);
}

std::string Input::take(std::size_t count) {
  std::string bytes;
  for (std::size_t added = 1; bytes.size() < count && added > 0;) {
    const std::size_t had = bytes.size();
    bytes.resize(had + std::min(block_bytes, count - had));
    added = read(&bytes[had], bytes.size() - had);
    bytes.resize(had + added);
  }
  return bytes;
}

void Input::require_modest_expansion(std::uint64_t packed, std::uint64_t unpacked) const {
  constexpr std::uint64_t harmless = std::uint64_t{16} << 20U;
  constexpr std::uint64_t most_times = 200;
  if (unpacked <= std::max(harmless, most_times * packed)) return;
  fail(fmt::format("it expands to more than {} times its size; if that is right, unpack it first",
                   most_times));
}

std::optional<double> Input::share_read() const {
  if (size_ == 0 || is_followed_) return std::nullopt;
  return static_cast<double>(bytes_read_) / static_cast<double>(size_);
}

std::size_t Input::read_plain(char* out, std::size_t most) {
  if (supply_) return supply_(out, most);
  if (!gunzip_) return read_file(out, most);
  const std::size_t count = gunzip_->read(*this, out, most);
  if (limits_expansion_) require_modest_expansion(bytes_read_, unpacked_ += count);
  return count;
}

std::size_t Input::read_file(char* out, std::size_t most) {
  constexpr int patience_ms = 100;
  if (reading_) reading_();
  while (true) {
    pollfd waiting{.fd = descriptor_, .events = POLLIN, .revents = 0};
    for (int wait = 0; !is_regular_ && ::poll(&waiting, 1, wait) <= 0; wait = patience_ms) {
      if (idle_) idle_();
    }
    if (is_followed_) require_same_start();
    const ssize_t count = ::read(descriptor_, out, most);
    if (count > 0 && is_followed_) {
      constexpr std::size_t enough = 4096;
      last_read_.append(out, static_cast<std::size_t>(count));
      last_read_.erase(0, last_read_.size() - std::min(last_read_.size(), enough));
    }
    if (count > 0) bytes_read_ += static_cast<std::uint64_t>(count);
    if (count == 0 && is_followed_) {
      wait_for_growth();
      continue;
    }
    if (count == 0 && python_) {
      if (const std::string cause = python_->complaint(); !cause.empty()) fail(cause);
    }
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR && errno != EAGAIN) fail("cannot read it: " + last_failure());
  }
}

// Its size would not show it, if it has grown again.
void Input::require_same_start() const {
  std::string now(last_read_.size(), '\0');
  const off_t from = ::lseek(descriptor_, 0, SEEK_CUR) - std::ssize(now);
  if (::pread(descriptor_, now.data(), now.size(), from) != std::ssize(now) || now != last_read_)
    throw LostInput(name_ +
                    ": it has been cut short or rewritten, so it cannot be followed further");
}

// The name is looked up first, so all that was written under it has been read before this fails.
void Input::wait_for_growth() {
  constexpr int pause_ms = 20;
  struct stat named {};
  struct stat held {};
  const bool is_named = ::stat(path_.c_str(), &named) == 0;
  ::fstat(descriptor_, &held);
  if (held.st_size > ::lseek(descriptor_, 0, SEEK_CUR)) return;
  if (is_named && (named.st_dev != held.st_dev || named.st_ino != held.st_ino))
    throw LostInput(name_ +
                    ": another file has taken its name; the old one has been read to its end");
  if (idle_) idle_();
  ::poll(nullptr, 0, pause_ms);
}

void Input::fail(std::string_view cause) const {
  throw BadInput(fmt::format("{}: {}", name_, cause));
}

}  // namespace dynsub::formats
