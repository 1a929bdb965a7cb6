#include "tools/formats/lines.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "engine/base/text.h"

namespace dynsub::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t read_bytes = std::size_t{1} << 16U;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  // With no mark, UTF-16 shows in the zero half of its first two characters.
  if (start.size() < 4) return nullptr;
  if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
  if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace

class Lines::Converter {
 public:
  Converter(const Input& input, const char* encoding)
      : encoding_(encoding), state_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(state_) == -1) {
      input.fail(fmt::format("this system cannot decode {}; save the file as UTF-8", encoding));
    }
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(state_); }

  // Converts as far as the bytes are valid, and keeps a last character that is incomplete.
  std::string convert(std::string_view bytes) {
    held_ += bytes;
    std::string text(3 * held_.size(), '\0');
    char* from = held_.data();
    char* to = text.data();
    std::size_t unread = held_.size();
    std::size_t room = text.size();
    is_invalid_ = iconv(state_, &from, &unread, &to, &room) == std::size_t(-1) && errno != EINVAL;
    held_.erase(0, held_.size() - unread);
    text.resize(text.size() - room);
    return text;
  }

  [[nodiscard]] bool is_invalid() const { return is_invalid_; }
  [[nodiscard]] bool has_leftover() const { return !held_.empty(); }
  [[nodiscard]] const char* encoding() const { return encoding_; }

 private:
  const char* encoding_;
  iconv_t state_;
  std::string held_;
  bool is_invalid_ = false;
};

Lines::Lines(Input& input, Notify notify) : input_(input), notify_(std::move(notify)) {}
Lines::~Lines() = default;

std::optional<std::string_view> Lines::next() {
  if (!std::exchange(has_started_, true)) detect_encoding();
  if (after_carriage_return_) skip_rest_of_line_end();
  ++number_;
  std::size_t length = 0;
  while (true) {
    const std::string_view unread(buffer_.data() + begin_, end_ - begin_);
    const std::size_t from = std::max(begin_, no_line_feed_before_) - begin_;
    const std::size_t line_feed = std::min(unread.find('\n', from), unread.size());
    no_line_feed_before_ = begin_ + line_feed;
    length = std::min(unread.substr(0, line_feed).find('\r', length), line_feed);
    if (length > longest_line) fail(fmt::format("the line is longer than {} bytes", longest_line));
    if (length < unread.size() || !fill()) break;
  }
  if (begin_ == end_) {
    --number_;
    return std::nullopt;
  }
  const std::string_view line(buffer_.data() + begin_, length);
  begin_ += length;
  if (begin_ < end_) after_carriage_return_ = buffer_[begin_++] == '\r';
  return as_utf8(line);
}

// CR LF is one line end, and so is the CR CR LF that a second conversion makes of it. This waits
// until the next line is wanted, so that a line from a pipe is given out as soon as it ends.
void Lines::skip_rest_of_line_end() {
  after_carriage_return_ = false;
  for (std::size_t ahead = 0; ahead < 2; ++ahead) {
    if (begin_ + ahead == end_ && !fill()) return;
    const char next = buffer_[begin_ + ahead];
    if (next == '\n') begin_ += ahead + 1;
    if (next != '\r') return;
  }
}

void Lines::detect_encoding() {
  if (const char* encoding = wide_encoding(input_.peek(4))) {
    wide_ = std::make_unique<Converter>(input_, encoding);
  }
}

bool Lines::fill() {
  if (begin_ > 0) {
    std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    end_ -= begin_;
    no_line_feed_before_ -= std::min(no_line_feed_before_, begin_);
    begin_ = 0;
  }
  const std::size_t needed = end_ + 4 * read_bytes + padding;
  if (buffer_.size() < needed) buffer_.resize(needed);
  char* const out = buffer_.data() + end_;
  std::size_t added = 0;
  while (added == 0) {
    const std::size_t count = wide_ && wide_->is_invalid() ? 0 : input_.read(out, read_bytes);
    if (count == 0 && wide_ && wide_->has_leftover()) {
      fail(fmt::format("the text is not valid {}", wide_->encoding()));
    }
    if (count == 0) return false;
    added = wide_ ? wide_->convert({out, count}).copy(out, 4 * read_bytes) : count;
  }
  end_ += added;
  return true;
}

std::string_view Lines::as_utf8(std::string_view line) {
  if (engine::is_ascii(line)) return line;
  if (!legacy_ && engine::is_utf8(line)) {
    has_seen_utf8_ = true;
    // Files that were joined end to end have marks further down too.
    if (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
    return line;
  }
  if (has_seen_utf8_) fail("the line is not valid UTF-8, though earlier ones are");
  if (!legacy_) {
    legacy_ = std::make_unique<Converter>(input_, "WINDOWS-1252");
    notify_(place(number_) + ": the text is not UTF-8, so it is read as Windows-1252");
  } else if (engine::is_utf8(line)) {
    fail("the line is UTF-8, though earlier ones are not; save the whole file as UTF-8");
  }
  converted_ = legacy_->convert(line);
  if (legacy_->is_invalid()) fail("the text is neither UTF-8 nor Windows-1252; save it as UTF-8");
  converted_.append(padding, '\0');
  return std::string_view(converted_).substr(0, converted_.size() - padding);
}

std::string Lines::place(std::uint64_t number) const {
  return fmt::format("{}:{}", input_.name(), number);
}

void Lines::fail(std::string_view cause) const {
  throw BadInput(fmt::format("{}: {}", place(number_), cause));
}

bool begins_like_wide_text(std::string_view start) { return wide_encoding(start) != nullptr; }

std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  const auto is_blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1A'; };
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space))) {
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space))) {
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  }
  return text;
}

}  // namespace dynsub::formats
