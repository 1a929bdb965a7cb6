#include "tools/formats/data/cells.h"

#include <algorithm>
#include <map>

#include "tools/formats/data/numbers.h"
#include "tools/formats/lines.h"

namespace dynsub::formats {
namespace {

std::size_t cell_end(std::string_view text, char delimiter) {
  std::size_t end = 0;
  while (end < text.size() && text[end] != delimiter && (delimiter != ' ' || text[end] != '\t')) {
    ++end;
  }
  return end;
}

// A quote opens a cell only at its start; one that is never closed is text.
std::size_t find_outside_quotes(std::string_view line, char mark) {
  if (line.find('"') == line.npos) return line.find(mark);
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == mark) return i;
    if (line[i] != '"' || (i > 0 && std::string_view(",;\t \"").find(line[i - 1]) == line.npos))
      continue;
    if (const std::size_t end = line.find('"', i + 1); end != line.npos) i = end;
  }
  return line.npos;
}

bool has_mark(std::string_view line, char mark) {
  return find_outside_quotes(line, mark) != line.npos;
}

// As PostgreSQL or Python prints it. Two in round brackets are more often a place or a debt.
bool is_tuple_of_numbers(std::string_view cell) {
  const bool is_round =
      cell.starts_with('(') && cell.ends_with(')') && cell.find(", ") != cell.npos;
  if (!is_round && !(cell.starts_with('{') && cell.ends_with('}'))) return false;
  return cell.find_first_not_of("0123456789.,eE+- ", 1) == cell.size() - 1 &&
         std::ranges::count(cell, ',') > (is_round ? 1 : 0);
}

}  // namespace

bool Cells::split(std::string_view text, char delimiter) {
  // Between spaces, no cell spans lines, and a lone quote is a word.
  return split(text, delimiter, text.find('"') != std::string_view::npos) ||
         (delimiter == ' ' && split(text, delimiter, /*has_quotes=*/false));
}

void Cells::split_loosely(std::string_view text, char delimiter) {
  if (!split(text, delimiter)) split(text, delimiter, /*has_quotes=*/false);
  std::erase(cells_, std::string_view());
}

bool Cells::split(std::string_view text, char delimiter, bool has_quotes) {
  cells_.clear();
  unquoted_.clear();
  if (has_quotes) unquoted_.reserve(text.size());  // So that it never moves under its cells.
  while (true) {
    if (delimiter == ' ' && (text = trim(text)).empty()) return true;
    if (has_quotes && text.starts_with(' ')) {
      text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    }
    if (has_quotes && text.starts_with('"')) {
      if (!take_quoted(text, delimiter)) return false;
    } else {
      const std::size_t end = cell_end(text, delimiter);
      cells_.push_back(trim(text.substr(0, end)));
      text.remove_prefix(end);
    }
    if (text.empty()) return true;
    text.remove_prefix(1);
  }
}

bool Cells::take_quoted(std::string_view& text, char delimiter) {
  const std::size_t start = unquoted_.size();
  std::size_t at = 1;
  while (true) {
    const std::size_t quote = text.find('"', at);
    if (quote == std::string_view::npos) return false;
    unquoted_ += text.substr(at, quote - at);
    at = quote + 1;
    if (!text.substr(at).starts_with('"')) break;
    unquoted_ += text[at++];
  }
  const std::size_t end = at + cell_end(text.substr(at), delimiter);
  // Text after the closing quote shows that the quotes were part of the cell.
  const bool is_whole = trim(text.substr(at, end - at)).empty();
  if (!is_whole && text.substr(0, at).find('\n') != text.npos) return false;  // Two stray quotes.
  cells_.push_back(
      trim(is_whole ? std::string_view(unquoted_).substr(start) : text.substr(0, end)));
  text.remove_prefix(end);
  return true;
}

std::size_t Cells::width() const {
  std::size_t width = size();
  while (width > 0 && cells_[width - 1].empty()) --width;
  return width;
}

Agreement agreement_on(std::span<const std::string_view> lines, char delimiter) {
  std::map<std::size_t, std::size_t> counts;
  Cells cells;
  for (const std::string_view line : lines) {
    if (cells.split(line, delimiter) && cells.width() > 0) ++counts[cells.size()];
  }
  Agreement most;
  for (const auto& [size, count] : counts) {
    if (count >= most.lines) most = {size, count};
  }
  return most;
}

char detect_delimiter(std::span<const std::string_view> lines) {
  // On a tie the comma loses, since it may be a decimal mark.
  char best = ' ';
  std::size_t most_lines = 0;
  for (const char delimiter : {'\t', ';', ','}) {
    const Agreement agreement = agreement_on(lines, delimiter);
    if (agreement.cells < 2 || agreement.lines <= most_lines) continue;
    best = delimiter;
    most_lines = agreement.lines;
  }
  return best;
}

char list_delimiter(std::span<const std::string_view> lines) {
  for (const char delimiter : {'\t', ';', ','}) {
    const auto count = std::ranges::count_if(
        lines, [&](std::string_view line) { return has_mark(line, delimiter); });
    if (4 * static_cast<std::size_t>(count) > lines.size()) return delimiter;
  }
  return ' ';
}

char pair_delimiter(std::string_view line) {
  if (has_mark(line, '\t')) return '\t';
  if (has_mark(line, ';')) return ';';
  const std::size_t comma = find_outside_quotes(line, ',');
  if (comma == std::string_view::npos) return ' ';
  // In "a b 0,5" the comma belongs to a weight.
  Cells words;
  words.split_loosely(line.substr(0, comma), ' ');
  return words.size() == 3 && looks_like_number(words[2]) ? ' ' : ',';
}

PairDelimiter::PairDelimiter(std::span<const std::string_view> sample) {
  std::ptrdiff_t most = std::ssize(sample) / 2;
  for (const char mark : {'\t', ';', ','}) {
    const std::ptrdiff_t count = std::ranges::count_if(sample, [&](std::string_view line) {
      return has_mark(line, mark) && pair_delimiter(line) != ' ';
    });
    if (count > most) usual_ = mark;
    most = std::max(most, count);
  }
}

char PairDelimiter::of(std::string_view line) const {
  if (usual_ != ' ' && has_mark(line, usual_)) return usual_;
  const char own = pair_delimiter(line);
  if (usual_ != ' ' || own == ' ' || own == '\t') return own;
  // Among lines with spaces, "a;b c" has two names, and "a; b" has a delimiter.
  const std::size_t at = find_outside_quotes(line, own);
  const bool is_in_word =
      at > 0 && at + 1 < line.size() && line[at - 1] != ' ' && line[at + 1] != ' ';
  return is_in_word && has_mark(line, ' ') ? ' ' : own;
}

bool ends_in_quotes(std::string_view line, bool begins_in_quotes) {
  bool is_open = begins_in_quotes;
  for (std::size_t at = 0; (at = line.find('"', at)) != line.npos; ++at) {
    is_open = !is_open && (at == 0 || std::string_view(",;\t\"").find(line[at - 1]) != line.npos);
  }
  return is_open;
}

std::string as_row(std::span<const std::string_view> cells, char delimiter) {
  std::string row;
  for (const std::string_view& cell : cells) {
    if (&cell != cells.data()) row += delimiter;
    const bool is_formula =
        cell.find_first_of("=+-@") == 0 && !looks_like_number(cell) && count_numbers_in(cell) == 0;
    const bool has_marks = cell.find_first_of(std::string{'"', '\n', '\t', delimiter}) != cell.npos;
    if (!is_formula && !has_marks && !(cell.empty() && delimiter == ' ')) {
      row += cell;
      continue;
    }
    row += is_formula ? "\"'" : "\"";
    for (const char letter : cell) row.append(letter == '"' ? 2 : 1, letter);
    row += '"';
  }
  return row;
}

bool is_bracketed(std::string_view cell) {
  if (cell.starts_with('[')) return cell.ends_with(']');
  if (is_tuple_of_numbers(cell)) return true;
  return cell.ends_with(')') && cell.find(']') != cell.npos &&
         (cell.starts_with("array([") || cell.starts_with("tensor(["));
}

std::string with_spaces_between(std::string_view cell) {
  const bool has_brackets = is_bracketed(cell);
  if (has_brackets) {
    cell = is_tuple_of_numbers(cell) ? cell.substr(1, cell.size() - 2)
                                     : cell.substr(0, cell.rfind(']')).substr(cell.find('['));
  }
  std::string words(cell);
  // From version 2 on, NumPy prints each entry of a list with its type.
  for (std::size_t at = 0; (at = words.find("np.", at)) != words.npos;) {
    const std::size_t open = words.find('(', at);
    const std::size_t close = words.find(')', open);
    if (close == words.npos) break;
    words.replace(at, open + 1 - at, open + 1 - at, ' ')[close] = ' ';
  }
  // A comma that is no decimal mark has a space after it, or brackets around it.
  const bool has_commas = has_brackets || cell.find(", ") != cell.npos;
  const auto separates = [&](char letter) {
    return letter == '|' || letter == '\n' || (letter == ',' && has_commas) ||
           (has_brackets && (letter == '[' || letter == ']'));
  };
  std::ranges::replace_if(words, separates, ' ');
  return words;
}

std::size_t count_numbers_in(std::string_view cell) {
  const std::string words = with_spaces_between(cell);
  Cells entries;
  entries.split_loosely(words, ' ');
  return std::ranges::all_of(entries, looks_like_number) ? entries.size() : 0;
}

bool looks_encoded(std::string_view cell) {
  constexpr std::size_t longest_word = 64;
  return cell.size() > longest_word && cell.find_first_of(" :") == cell.npos;
}

bool is_gap(std::string_view cell) {
  if (cell == "Na") return false;  // Sodium.
  constexpr std::string_view words = " na n/a #n/a <na> nan -nan null none nil ? - . \\n ";
  return cell.empty() || (cell.size() <= 4 && cell.find(' ') == cell.npos &&
                          words.find(' ' + lower(cell) + ' ') != words.npos);
}

bool is_truth_value(std::string_view cell) {
  return cell.size() >= 4 && cell.size() <= 5 && (lower(cell) == "true" || lower(cell) == "false");
}

std::string lower(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lowered;
}

}  // namespace dynsub::formats
