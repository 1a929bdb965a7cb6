#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "tools/formats/python_reader.h"

namespace dynsub::formats {

/// A file that cannot be read or understood. The message names the place and the cause.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file that is being followed is no longer the one that has been read so far.
class LostInput : public BadInput {
 public:
  using BadInput::BadInput;
};

/// Whether a file that begins so is Parquet, or an Arrow file or stream.
[[nodiscard]] bool begins_like_arrow(std::string_view start);
/// Whether the path is a folder with Parquet files in it or below it, and no store.
[[nodiscard]] bool is_parquet_folder(const std::string& path);

/// The bytes of a file or, for the path "-", of standard input. Gzip is undone on the way, and
/// Parquet and Arrow become text where `PythonReader` is available.
class Input {
 public:
  explicit Input(const std::string& path);
  /// A part of another file. `supply` is like `read`.
  using Supply = std::function<std::size_t(char* out, std::size_t most)>;
  Input(std::string name, Supply supply);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input();

  /// Waits for at least one byte, and returns how many it read. Returns 0 at the end.
  std::size_t read(char* out, std::size_t most);
  /// The next `count` bytes, or all that are left, without using them up.
  std::string_view peek(std::size_t count);
  /// The same, and uses them up. Its memory grows with what is really there, whatever `count` is.
  std::string take(std::size_t count);

  /// From now on, gzip data must pass `require_modest_expansion`. It is for a file that is read
  /// whole.
  void limit_expansion() { limits_expansion_ = true; }
  /// Keeps a small file from asking for all memory.
  void require_modest_expansion(std::uint64_t packed, std::uint64_t unpacked) const;

  /// `idle` is called before any wait for a slow source, and now and then during it.
  void when_idle(std::function<void()> idle) { idle_ = std::move(idle); }

  /// From now on, a regular file has no end: reading waits for it to grow. It fails if the file is
  /// cut short, or another takes its name.
  void follow() { is_followed_ = is_regular_; }
  [[nodiscard]] bool is_followed() const { return is_followed_; }

  /// `reading` is called before each block is read from the file.
  void when_reading(std::function<void()> reading) { reading_ = std::move(reading); }
  /// Both count the file's own bytes. A pipe has no known size.
  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }
  [[nodiscard]] std::optional<double> share_read() const;

  /// From now on, the bytes are what `PythonReader` makes of the whole file, of which nothing may
  /// have been used up; or of `text`, if that is given in its place.
  void convert(std::vector<std::string> arguments, const std::optional<std::string>& text = {});
  [[nodiscard]] bool is_converted() const { return python_ != nullptr; }
  [[nodiscard]] const Conversion& conversion() const { return conversion_; }

  /// As it reads in a message.
  [[nodiscard]] const std::string& name() const { return name_; }
  static constexpr const char* standard_name = "standard input";
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  class Gunzip;

  void open_file(const std::string& path);
  void replace_file_with(const std::function<std::string()>& next_block);
  std::size_t read_file(char* out, std::size_t most);
  void wait_for_growth();
  void require_same_start() const;
  std::size_t read_plain(char* out, std::size_t most);

  std::string name_;
  std::string path_;  // Empty unless it was opened by one.
  int descriptor_ = -1;
  Supply supply_;
  bool limits_expansion_ = false;
  std::uint64_t unpacked_ = 0;
  bool is_regular_ = false;
  bool is_followed_ = false;
  bool is_sniffed_ = false;
  std::unique_ptr<Gunzip> gunzip_;
  std::unique_ptr<PythonReader> python_;
  Conversion conversion_;
  std::string peeked_;
  std::string last_read_;  // While it is followed: the last few bytes.
  std::size_t taken_ = 0;  // Of `peeked_`.
  std::function<void()> idle_;
  std::function<void()> reading_;
  std::uint64_t size_ = 0;
  std::uint64_t bytes_read_ = 0;
};

}  // namespace dynsub::formats
