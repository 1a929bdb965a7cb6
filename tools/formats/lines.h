#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tools/formats/input.h"

namespace dynsub::formats {

/// Tells the user something that was decided for them.
using Notify = std::function<void(const std::string&)>;

/// The one place where text is decoded. Gives the lines of a file as UTF-8, whether it was saved
/// as UTF-8, UTF-16, UTF-32 or Windows-1252, with a byte-order mark or not, with any line ends.
class Lines {
 public:
  static constexpr std::size_t longest_line = std::size_t{1} << 28U;
  /// This many bytes after the end of a line may be read, as SIMD parsers do.
  static constexpr std::size_t padding = 64;

  Lines(Input& input, Notify notify);
  Lines(const Lines&) = delete;
  Lines& operator=(const Lines&) = delete;
  ~Lines();

  /// The next line without its end, valid until the next call.
  std::optional<std::string_view> next();

  /// Of the line last returned, from 1.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  /// "file:line".
  [[nodiscard]] std::string place(std::uint64_t number) const;
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  class Converter;

  void detect_encoding();
  bool fill();
  void skip_rest_of_line_end();
  std::string_view as_utf8(std::string_view line);

  Input& input_;
  Notify notify_;
  std::unique_ptr<Converter> wide_;    // From UTF-16 or UTF-32.
  std::unique_ptr<Converter> legacy_;  // From Windows-1252, once a line has needed it.
  bool has_started_ = false;
  bool has_seen_utf8_ = false;
  std::string buffer_;  // The unread text is [begin_, end_). Padding follows.
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::size_t no_line_feed_before_ = 0;
  bool after_carriage_return_ = false;
  std::string converted_;
  std::uint64_t number_ = 0;
};

/// Whether a file that begins so is in UTF-16 or UTF-32.
[[nodiscard]] bool begins_like_wide_text(std::string_view start);

/// Without the white space at either end. That includes no-break spaces and the old end-of-file
/// character.
[[nodiscard]] std::string_view trim(std::string_view text);

}  // namespace dynsub::formats
