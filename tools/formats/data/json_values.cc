#include "tools/formats/data/json_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"

namespace dynsub::formats {
namespace {

// It only finds where values end. Whether they are JSON is for a parser to say.
class Splitter {
 public:
  using Visit = std::function<void(std::string&, std::uint64_t)>;

  Splitter(const Input& input, bool is_in_list, const Visit& visit)
      : input_(input), visit_(visit), awaits_list_(is_in_list) {}

  void feed(std::string_view text) {
    std::size_t start = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
      const char letter = text[i];
      line_ += letter == '\n' ? 1U : 0U;
      if (depth_ == 0 && !opens_value(letter)) continue;
      if (depth_ == 0) start = i;
      if (!closes_value(letter)) continue;
      visit_(value_.append(text.substr(start, i + 1 - start)), first_line_);
      value_.clear();
    }
    if (depth_ > 0) value_.append(text.substr(start));
    if (value_.size() > Lines::longest_line)
      fail(first_line_, fmt::format("the record is longer than {} bytes", Lines::longest_line));
  }

  void finish() const {
    if (depth_ > 0) fail(first_line_, "broken JSON: the record is never closed");
    if (is_list_open_) fail(first_line_, "broken JSON: the list is cut short after this record");
  }

 private:
  bool opens_value(char letter) {
    if (letter == '[' && std::exchange(awaits_list_, false)) {
      is_list_open_ = true;
    } else if (letter == '{' || letter == '[') {
      first_line_ = line_;
      return true;
    } else if (!(letter == ']' && std::exchange(is_list_open_, false)) &&
               std::string_view(", \t\r\n\x1A\xEF\xBB\xBF").find(letter) ==
                   std::string_view::npos) {
      fail(line_, "expected a JSON object or list, not " + engine::quote({&letter, 1}));
    }
    return false;
  }

  bool closes_value(char letter) {
    if (is_in_string_) {
      const bool was_escaped = std::exchange(is_escaped_, false);
      is_escaped_ = !was_escaped && letter == '\\';
      is_in_string_ = was_escaped || letter != '"';
      return false;
    }
    is_in_string_ = letter == '"';
    if (letter == '{' || letter == '[') ++depth_;
    return (letter == '}' || letter == ']') && --depth_ == 0;
  }

  [[noreturn]] void fail(std::uint64_t line, std::string_view cause) const {
    throw BadInput(fmt::format("{}:{}: {}", input_.name(), line, cause));
  }

  const Input& input_;
  const Visit& visit_;
  bool awaits_list_;
  bool is_list_open_ = false;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  std::size_t depth_ = 0;
  std::uint64_t line_ = 1;
  std::uint64_t first_line_ = 1;
  std::string value_;
};

}  // namespace

std::string json_start(Input& input, std::size_t count) {
  std::string start(input.peek(count));
  std::erase_if(
      start, [](char letter) { return letter == 0 || static_cast<unsigned char>(letter) >= 0x80; });
  return start.erase(0, start.find_first_not_of(" \t\r\n"));
}

bool OuterLists::has(std::string_view name) const { return std::ranges::count(names, name) > 0; }

OuterLists outer_lists_of(std::string_view text) {
  OuterLists lists;
  std::string_view last_string;
  std::size_t depth = 0;
  for (std::size_t i = 0; text.starts_with('{') && i < text.size(); ++i) {
    if (text[i] == '"') {
      const std::size_t start = ++i;
      while (i < text.size() && text[i] != '"') i += text[i] == '\\' ? 2U : 1U;
      last_string = text.substr(start, i - start);
    } else if (text[i] == '{' || text[i] == '[') {
      if (depth++ == 1 && text[i] == '[') lists.names.emplace_back(last_string);
    } else if ((text[i] == '}' || text[i] == ']') && --depth == 0) {
      lists.is_cut_short = false;
      lists.is_sole_value = trim(text.substr(i + 1)).empty();
      break;
    }
  }
  return lists;
}

void for_each_json_value(Input& input, const Notify& notify, const Splitter::Visit& visit) {
  constexpr std::size_t long_line = std::size_t{1} << 20U;
  const std::string start = json_start(input, 1024);
  const std::size_t second = start.find_first_not_of(" \t\r\n", 1);
  const bool is_in_list = start.starts_with('[') && second != start.npos &&
                          std::string_view("{[]").find(start[second]) != start.npos;
  Splitter splitter(input, is_in_list, visit);
  // Programs write a list on one line, of any length, and in UTF-8.
  const std::string_view first = input.peek(long_line);
  if (first.size() == long_line &&
      first.find_first_of(std::string_view("\r\n\0", 3)) == first.npos) {
    for (std::string block; !(block = input.take(long_line)).empty();) splitter.feed(block);
  } else {
    Lines lines(input, notify);
    for (; const auto line = lines.next(); splitter.feed("\n")) splitter.feed(*line);
  }
  splitter.finish();
}

}  // namespace dynsub::formats
