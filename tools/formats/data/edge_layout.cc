#include "tools/formats/data/edge_layout.h"

#include <algorithm>

#include "engine/base/text.h"
#include "tools/formats/data/numbers.h"

namespace dynsub::formats {
namespace {

constexpr std::size_t most_headings = 3;

}  // namespace

EdgeLayout::EdgeLayout(const TextFile& file, const DataOptions& options)
    : file_(file),
      options_(options),
      delimiter_(options.delimiter),
      sample_(file.sample_content()),
      delimiters_(sample_) {
  headings_ = options.ends_columns ? take_named_columns() : count_headings();
  if (!options.time_column) return;
  const std::size_t time = time_.emplace(find_time_column(*options.time_column));
  if (!has_named_columns_ && time <= 2) {
    ends_ = {time == 0 ? 1U : 0U, time == 2 ? 1U : 2U};
    weight_ = 3;
  }
  if (time == ends_.from || time == ends_.to)
    file.input().fail("--time-column names a column that has ends of the edges");
}

std::size_t EdgeLayout::find_time_column(const std::string& name) {
  if (const std::uint64_t number = whole_number(name).value_or(0); number > 0) return number - 1;
  if (sample_.empty()) return 0;
  headings_ = std::max<std::size_t>(headings_, options_.header == false ? 0 : 1);
  if (headings_ > 0) split(sample_[headings_ - 1]);
  const auto found = std::ranges::find(cells_, lower(name), lower);
  if (headings_ > 0 && found != cells_.end()) return found - cells_.begin();
  file_.input().fail("--time-column " + engine::quote(name) +
                     ": no header has that; give the column's number, from 1");
}

char EdgeLayout::delimiter_of(std::string_view line) const {
  return delimiter_ ? *delimiter_ : delimiters_.of(line);
}

std::size_t EdgeLayout::split(std::string_view line) {
  const char delimiter = delimiter_of(line);
  if (!cells_.split(line, delimiter)) cells_.split_loosely(line, delimiter);
  // Tabs may only align, unless a header says where the columns are.
  if (delimiter == '\t' && !is_wide_) cells_.split_loosely(line, delimiter);
  return cells_.width();
}

std::size_t EdgeLayout::take_named_columns() {
  const std::string& both = options_.ends_columns.value();
  Cells names;
  if (!names.split(both, ',') || names.size() != 2)
    file_.input().fail("--ends-columns takes two columns, as in origin,destination");
  const auto number = [&](std::size_t i) { return whole_number(names[i]).value_or(0); };
  if (sample_.empty()) return 0;
  if (number(0) > 0 && number(1) > 0) {
    delimiter_ = delimiter_.value_or(detect_delimiter(sample_));
    is_wide_ = true;
    const auto begins_with_number = [&](std::string_view line) {
      return split(line) >= number(0) && whole_number(cells_[number(0) - 1]);
    };
    const bool is_numbered = begins_with_number(sample_.back());
    const bool has_header = options_.header.value_or(
        (!begins_with_number(sample_.front()) && is_numbered) || find_end_columns(cells_));
    if (!has_header && !options_.header && !is_numbered)
      file_.note("the first line is taken as an edge; give --header if it names the columns");
    take_columns(0, {number(0) - 1, number(1) - 1});
    return has_header ? 1 : 0;
  }
  for (std::size_t line = 0; line < std::min(sample_.size(), most_headings); ++line) {
    split_heading(sample_[line]);
    const auto place = [&](std::size_t i) -> std::size_t {
      return std::ranges::find(cells_, lower(names[i]), lower) - cells_.begin();
    };
    if (std::max(place(0), place(1)) == cells_.size()) continue;
    take_columns(line, {place(0), place(1)});
    return line + 1;
  }
  file_.input().fail("--ends-columns " + engine::quote(both) +
                     ": the header does not have both of those");
}

void EdgeLayout::split_heading(std::string_view line) {
  if (split(line) > 3) cells_.split(line, delimiter_of(line));
}

bool EdgeLayout::has_numbered_ends() const {
  return cells_.size() >= 2 && whole_number(cells_[0]) && whole_number(cells_[1]);
}

// A title and the columns' names stand out by their words, or above nodes that are all numbers.
std::size_t EdgeLayout::count_headings() {
  if (options_.header == false || sample_.empty()) return 0;
  std::size_t last_in_words = 0;
  for (std::size_t i = 0; i < sample_.size(); ++i) {
    i < most_headings ? split_heading(sample_[i]) : void(split(sample_[i]));
    if (i < most_headings) {
      const auto ends = find_end_columns(cells_);
      if (!ends) two_kinds_ = find_two_kinds(cells_);
      if (ends || two_kinds_) {
        take_columns(i, ends ? *ends : two_kinds_->columns);
        return i + 1;
      }
    }
    if (has_numbered_ends()) continue;
    // A line that begins with a number, or follows an edge, is a bad edge and not a heading.
    if (i > last_in_words || i >= most_headings || (cells_.size() > 0 && whole_number(cells_[0]))) {
      return options_.header == true && last_in_words > 0 ? 1 : 0;
    }
    last_in_words = i + 1;
  }
  if (sample_.size() > 2 * last_in_words) return last_in_words;
  return options_.header == true ? 1 : 0;
}

// The cells are those of the header.
void EdgeLayout::take_columns(std::size_t line, EndColumns ends) {
  const auto weight =
      std::ranges::find_if(cells_, [](auto name) { return lower(name) == "weight"; });
  weight_ = weight != cells_.end() ? weight - cells_.begin() : std::max(ends.from, ends.to) + 1;
  if (const auto& time = options_.time_column; time && weight_ < cells_.size()) {
    if (whole_number(*time) == weight_ + 1 || lower(*time) == lower(cells_[weight_])) ++weight_;
  }
  if (options_.weighted && weight == cells_.end() && weight_ < cells_.size() && cells_.size() > 3) {
    file_.note("no column is called weight, so the weights are those of " +
               engine::quote(cells_[weight_]));
  }
  ends_ = ends;
  has_named_columns_ = true;
  is_wide_ = is_wide_ || ends.from > 1 || ends.to != ends.from + 1;
  if (is_wide_) delimiter_ = delimiter_of(sample_[line]);
  // R writes no name above the rows' names, which it puts in quotes.
  const std::size_t names = cells_.width();
  if (line + 1 < sample_.size() && sample_[line + 1].starts_with("\"1\"") &&
      split(sample_[line + 1]) == names + 1) {
    ends_ = {ends.from + 1, ends.to + 1};
    ++weight_;
  }
}

}  // namespace dynsub::formats
