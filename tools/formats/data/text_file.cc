#include "tools/formats/data/text_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <utility>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/numbers.h"

namespace dynsub::formats {
namespace {

bool is_hashtag(std::string_view text) {
  if (text.size() < 2 || text[0] != '#') return false;
  const auto first = static_cast<unsigned char>(text[1]);
  return first >= 0x80 || std::isalpha(first) != 0 || first == '_';
}

// No comment has a second word like that.
bool has_hashtag_second(std::string_view line) {
  if (line.find('#', 1) == line.npos || line.starts_with('%')) return false;
  Cells cells;
  cells.split_loosely(line, pair_delimiter(line));
  const auto is_numbered_tag = [](std::string_view cell) {
    return cell.starts_with('#') && whole_number(cell.substr(1));
  };
  if (cells.size() < 2) return false;
  if (!line.starts_with('#')) return is_hashtag(cells[1]);
  return (is_hashtag(line) || is_numbered_tag(cells[0])) &&
         (is_hashtag(cells[1]) || is_numbered_tag(cells[1]));
}

constexpr std::string_view hashtag_advice =
    "this may be a comment, or begin with a name that has a #; give --hashtags or --no-hashtags";

}  // namespace

TextFile::TextFile(Input& input, Notify notify)
    : input_(input), notify_(std::move(notify)), lines_(input, notify_) {
  constexpr std::size_t enough_lines = 200;
  constexpr std::size_t enough_bytes = std::size_t{1} << 20U;
  constexpr std::size_t least_lines = 8;
  std::size_t content = 0;
  std::size_t bytes = 0;
  bool is_in_quotes = false;  // The lines of one cell count once.
  while (content < least_lines || (content < enough_lines && bytes < enough_bytes)) {
    const auto line = lines_.next();
    if (!line) break;
    sample_.emplace_back(*line);
    if (line->find('\0') != std::string_view::npos) {
      fail_at(sample_.size(), "this is not a text file; name a binary format with --format");
    }
    is_in_quotes = bytes < enough_bytes && ends_in_quotes(*line, is_in_quotes);
    content += !is_in_quotes && (is_content(trim(*line)) || is_hashtag(trim(*line))) ? 1U : 0U;
    bytes += line->size();
  }
}

bool TextFile::is_content(std::string_view line) const {
  if (line.empty() || line.front() == '%') return false;
  return line.front() != '#' || (has_hashtags_ == true && line.size() > 1 && line[1] != ' ' &&
                                 line[1] != '\t' && line[1] != '#');
}

std::optional<std::string_view> TextFile::look(std::size_t i) {
  if (i < sample_.size()) return sample_[i];
  const std::size_t first_ahead = std::max<std::size_t>(number_, sample_.size());
  while (ahead_.size() <= i - first_ahead) {
    const auto line = lines_.next();
    if (!line) return std::nullopt;
    ahead_.emplace_back(*line);
  }
  return ahead_[i - first_ahead];
}

void TextFile::rewrite(std::function<std::string(std::string_view, std::uint64_t)> rewriter) {
  for (std::size_t i = 0; i < sample_.size(); ++i) sample_[i] = rewriter(sample_[i], i + 1);
  rewriters_.push_back(std::move(rewriter));
}

void TextFile::settle_hashtags(std::optional<bool> are_names) {
  has_hashtags_ = are_names;
  if (are_names) return;
  std::vector<std::size_t> doubtful;  // The lines that would be edges.
  std::set<std::string> tags;
  Cells cells;
  for (std::size_t i = 0; i < sample_.size(); ++i) {
    const std::string_view line = trim(sample_[i]);
    if (!is_hashtag(line)) continue;
    cells.split_loosely(line, pair_delimiter(line));
    if (cells.size() != 2 && !(cells.size() == 3 && looks_like_number(cells[2]))) continue;
    doubtful.push_back(i + 1);
    tags.emplace(cells[0]);
  }
  const bool has_repeats = tags.size() < doubtful.size();
  const std::vector<std::string_view> content = sample_content();
  const auto is_numbered = [](std::string_view line) {
    return line.find_first_not_of("0123456789 \t,;.-") == line.npos;
  };
  // Among numbered nodes, a word is a comment.
  if (!has_repeats && !content.empty() && std::ranges::all_of(content, is_numbered)) {
    has_hashtags_ = false;
  } else if (std::ranges::any_of(
                 sample_, [](const std::string& line) { return has_hashtag_second(trim(line)); })) {
    has_hashtags_ = true;
  } else if (has_repeats || (doubtful.size() > 1 && 4 * doubtful.size() >= content.size())) {
    fail_at(doubtful.front(), hashtag_advice);
  } else if (!doubtful.empty()) {
    doubt_a_comment(doubtful.front());
  }
}

void TextFile::doubt_a_comment(std::uint64_t line) {
  if (std::exchange(has_doubted_a_comment_, true)) return;
  note(fmt::format("line {} is taken as a comment; give --hashtags if names may begin with #",
                   line));
}

std::optional<char> TextFile::stated_delimiter() const {
  if (sample_.empty() || sample_[0].size() != 5 || !lower(sample_[0]).starts_with("sep="))
    return std::nullopt;
  return sample_[0].back();
}

std::vector<std::string_view> TextFile::sample_content() const {
  std::vector<std::string_view> content;
  for (const std::string& line : sample_) {
    if (is_content(trim(line))) content.push_back(trim(line));
  }
  return content;
}

std::optional<std::string_view> TextFile::next() {
  if (number_ < sample_.size()) return sample_[number_++];
  std::optional<std::string_view> line;
  if (ahead_.empty()) {
    line = lines_.next();
  } else {
    line = current_ = std::move(ahead_.front());
    ahead_.pop_front();
  }
  if (!line) return line;
  ++number_;
  for (const auto& rewriter : rewriters_) line = current_ = rewriter(line.value(), number_);
  return line;
}

std::optional<std::string_view> TextFile::next_content() {
  while (const auto line = next()) {
    const std::string_view text = trim(*line);
    if (is_content(text)) {
      has_seen_content_ = true;
      return text;
    }
    if (!has_hashtags_ && has_hashtag_second(text)) fail(hashtag_advice);
    if (has_seen_content_ && is_hashtag(text)) doubt_a_comment(number_);
  }
  return std::nullopt;
}

std::optional<std::string_view> TextFile::next_row() {
  const auto line = next_content();
  if (!line || !ends_in_quotes(*line, false)) return line;
  row_ = *line;
  for (bool is_open = true; is_open;) {
    const std::size_t rest = lines_to_closing_quote();
    if (rest == 0) break;
    is_open = ends_in_quotes(look(number_ + rest - 1).value_or(""), true);
    for (std::size_t i = 0; i < rest; ++i) row_.append("\n").append(next().value_or(""));
  }
  return row_;
}

// Gives 0 for a stray quote: one that the next does not close just before the end of a cell.
std::size_t TextFile::lines_to_closing_quote() {
  constexpr std::size_t most_lines = 100;
  for (std::size_t count = 1; count <= most_lines; ++count) {
    const std::string_view line = look(number_ + count - 1).value_or("");
    std::size_t at = line.find('"');
    while (at != line.npos && line.substr(at).starts_with(R"("")")) at = line.find('"', at + 2);
    if (at == line.npos) continue;
    return at + 1 == line.size() || line.find_first_of(",;\t", at + 1) == at + 1 ? count : 0;
  }
  return 0;
}

void TextFile::note(std::string_view message) const {
  notify_(fmt::format("{}: {}", input_.name(), message));
}

void TextFile::fail_at(std::uint64_t line, std::string_view cause) const {
  throw BadInput(fmt::format("{}: {}", lines_.place(line), cause));
}

}  // namespace dynsub::formats
