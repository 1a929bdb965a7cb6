#include "tools/formats/data/table_layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_contents.h"
#include "tools/formats/data/column_names.h"
#include "tools/formats/data/numbers.h"

namespace dynsub::formats {
namespace {

using engine::quote;

struct ColumnFlag {
  std::string flag;
  std::string value;
  Role role;
};

std::vector<ColumnFlag> column_flags(const DataOptions& options) {
  std::vector<ColumnFlag> flags;
  const auto add = [&](const char* flag, const std::optional<std::string>& value, Role role) {
    if (value) flags.push_back({flag, std::string(trim(*value)), role});
  };
  add("--id-column", options.id_column, Role::id);
  add("--group-column", options.group_column, Role::group);
  add("--score-column", options.score_column, Role::score);
  add("--size-column", options.size_column, Role::size);
  add("--weight-column", options.weight_column, Role::weight);
  add("--given-column", options.given_column, Role::given);
  add("--items-column", options.items_column, Role::items);
  add("--tags-column", options.tags_column, Role::tags);
  for (const std::string& name : options.ignored_columns)
    add("--ignore-column", name, Role::ignored);
  for (const std::string& name : options.vector_columns) add("--vector-column", name, Role::vector);
  return flags;
}

bool is_filled(const std::string& cell) { return !cell.empty(); }
bool is_word(const std::string& cell) { return is_filled(cell) && !looks_like_number(cell); }

// Without comments, and with the lines of a quoted cell joined.
std::vector<std::string> whole_rows(std::span<const std::string> lines) {
  std::vector<std::string> rows;
  bool may_close = true;
  for (std::size_t first = 0; first < lines.size(); ++first) {
    if (lines[first].starts_with("# ")) continue;
    std::size_t last = first;
    while (may_close && last < lines.size() && ends_in_quotes(lines[last], last > first)) ++last;
    may_close = may_close && last < lines.size();
    rows.push_back(lines[first]);
    while (last < lines.size() && first < last) rows.back() += '\n' + lines[++first];
  }
  return rows;
}

class LayoutDetector {
 public:
  LayoutDetector(TextFile& file, const DataOptions& options, bool is_quiet)
      : file_(file), options_(options), is_quiet_(is_quiet), flags_(column_flags(options)) {}

  TableLayout detect() {
    choose_delimiter();
    split_sample();
    if (rows_.empty()) return layout_;
    skip_titles();
    layout_.columns.resize(used_width());
    layout_.has_header = options_.header ? *options_.header : detect_header();
    if (layout_.has_header) take_header();
    if (layout_.has_header && has_row_of_units(rows_)) {
      take_second_header(rows_.front());
      layout_.lines_before_rows = last_lines_[rows_.front().line];
      rows_.erase(rows_.begin());
    }
    layout_.rows = std::move(rows_);
    assign_roles();
    for (const std::size_t i : file_.input().conversion().text_columns) {
      if (i < layout_.columns.size() && layout_.columns[i].role == Role::number)
        layout_.columns[i].is_declared_text = true;
    }
    sample_late_columns();
    settle_free_columns(layout_, options_, [&](const std::string& message) { note(message); });
    return layout_;
  }

 private:
  void note(std::string_view message) const {
    if (!is_quiet_) file_.note(message);
  }

  void choose_delimiter() {
    if (const std::optional<char> stated = file_.stated_delimiter()) {
      layout_.delimiter = options_.delimiter.value_or(*stated);
      layout_.lines_before_rows = 1;
      return;
    }
    const std::vector<std::string> rows = whole_rows(file_.sample());
    const std::vector<std::string_view> lines(rows.begin(), rows.end());
    layout_.delimiter = options_.delimiter.value_or(detect_delimiter(lines));
    // Without a delimiter, spaces separate numbers, but not the words of a single column.
    if (layout_.delimiter == ' ' && !options_.delimiter) {
      const Agreement agreement = agreement_on(lines, ' ');
      const bool is_list = options_.items_column && flags_.size() == 1;
      if (agreement.cells < 2 || is_list) layout_.delimiter = '\t';
    }
  }

  void split_sample() {
    const std::vector<std::string>& sample = file_.sample();
    Cells cells;
    for (std::size_t i = layout_.lines_before_rows; i < sample.size(); ++i) {
      const std::size_t first = i;
      std::string text = sample[i];
      // NumPy writes its header as a comment.
      if (layout_.delimiter == ' ' && text.starts_with("# "))
        text.erase(1, text.find_first_not_of(' ', 1) - 1);
      for (bool is_whole = cells.split(text, layout_.delimiter);
           !is_whole && ++i < sample.size();) {
        text += '\n' + sample[i];
        is_whole =
            std::ranges::count(sample[i], '"') % 2 == 1 && cells.split(text, layout_.delimiter);
      }
      if (i == sample.size() && rows_.empty()) file_.fail_at(first + 1, "a quote is never closed");
      if (i == sample.size() || cells.width() == 0) continue;
      rows_.push_back({first + 1, {cells.begin(), cells.end()}});
      last_lines_[first + 1] = i + 1;
    }
  }

  // A named column may have nothing but gaps in its first rows, as a later series of prices has.
  void sample_late_columns() {
    constexpr std::size_t enough = 8;
    std::map<std::size_t, std::size_t> filled;  // By column, for those that need more.
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      const auto lacks = [&](const SampleRow& row) {
        return i >= row.cells.size() || is_gap(row.cells[i]);
      };
      const TableColumn& column = layout_.columns[i];
      if (column.role == Role::number && !column.name.empty() &&
          std::ranges::all_of(layout_.rows, lacks))
        filled[i] = 0;
    }
    Cells cells;
    for (std::size_t i = file_.sample().size(); !filled.empty(); ++i) {
      const auto line = file_.look(i);
      if (!line) return;
      if (!cells.split(*line, layout_.delimiter) || cells.size() != layout_.columns.size())
        continue;
      if (std::ranges::all_of(filled, [&](auto one) { return is_gap(cells[one.first]); })) continue;
      layout_.rows.push_back({i + 1, {cells.begin(), cells.end()}});
      for (auto& [column, count] : filled) count += is_gap(cells[column]) ? 0U : 1U;
      std::erase_if(filled, [&](const std::pair<const std::size_t, std::size_t>& one) {
        return one.second == enough;
      });
    }
  }

  static std::size_t filled_width(const SampleRow& row) {
    return std::find_if(row.cells.rbegin(), row.cells.rend(), is_filled).base() - row.cells.begin();
  }

  // The width of most rows, or of the first if it fills cells that the others leave empty.
  [[nodiscard]] std::size_t used_width() const {
    std::map<std::size_t, std::size_t> counts;
    for (const SampleRow& row : rows_) ++counts[filled_width(row)];
    std::pair<std::size_t, std::size_t> usual;
    for (const auto& [width, count] : counts) usual = std::max(usual, std::pair(count, width));
    return std::max(usual.second, filled_width(rows_.front()));
  }

  // A title is words that fill fewer cells than the table's rows have, or a comment.
  void skip_titles() {
    constexpr std::size_t most_titles = 20;
    std::size_t width = 0;
    for (const SampleRow& row : std::span(rows_).last((rows_.size() + 1) / 2)) {
      width = std::max(width, filled_width(row));
    }
    const auto is_title = [&](const SampleRow& row, const SampleRow& next) {
      const std::string& first = row.cells.front();
      const std::size_t filled = filled_width(row);
      if (first.starts_with('#') &&
          (filled != width || (next.cells.front().starts_with('#') &&
                               std::ranges::none_of(next.cells, looks_like_number)))) {
        return true;
      }
      const bool is_short = filled == 1 || row.cells.size() < next.cells.size();
      const bool is_above_names = std::ranges::none_of(row.cells, looks_like_number) &&
                                  std::ranges::none_of(next.cells, looks_like_number);
      return filled < width && is_short && is_word(first) &&
             (2 * filled <= width || is_above_names);
    };
    std::size_t titles = 0;
    while (titles + 1 < rows_.size() && titles < most_titles &&
           is_title(rows_[titles], rows_[titles + 1])) {
      const SampleRow& title = rows_[titles++];
      layout_.lines_before_rows = last_lines_[title.line];
      if (title.cells.front().starts_with('#')) continue;
      note(fmt::format("line {}, {}, is taken as a title", title.line, quote(title.cells.front())));
    }
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(titles));
  }

  [[nodiscard]] bool detect_header() const {
    if (!options_.are_columns_optional && std::ranges::any_of(flags_, [](const ColumnFlag& flag) {
          return !whole_number(flag.value);
        })) {
      return true;
    }
    const std::vector<std::string>& first = rows_.front().cells;
    if (is_column_numbering(first)) return true;
    // Only a column that holds numbers further down can tell.
    const bool has_units = has_row_of_units(std::span(rows_).subspan(1));
    std::size_t words = 0;
    std::size_t numbers = 0;
    for (std::size_t i = 0; i < first.size(); ++i) {
      if (rows_.size() > 1 && !has_values_below(i, has_units ? 2 : 1)) continue;
      if (is_gap(first[i])) continue;
      const bool is_list =
          is_bracketed(first[i]) && first[i].find_first_of(", '") != std::string::npos;
      ++(has_values(first[i]) || is_list ? numbers : words);
    }
    if (words > numbers || lower(first.front()) == "id") return true;
    const bool may_be_names =
        numbers == 0 || (is_word(first.front()) && are_consecutive(std::span(first).subspan(1)));
    if (may_be_names || (first.front() == "0" && are_consecutive(first))) {
      note(fmt::format("line {} is taken as data; give --header if it names the columns",
                       rows_.front().line));
    }
    return false;
  }

  // By its first cell from that row on that is no gap.
  [[nodiscard]] bool has_values_below(std::size_t column, std::size_t row) const {
    for (const SampleRow& one : std::span(rows_).subspan(std::min(rows_.size() - 1, row))) {
      if (column >= one.cells.size() || is_gap(one.cells[column])) continue;
      return has_values(one.cells[column]) || is_bracketed(one.cells[column]);
    }
    return false;
  }

  static bool are_consecutive(std::span<const std::string> cells) {
    const auto breaks = [](const std::string& one, const std::string& next) {
      return !whole_number(one) || whole_number(next) != whole_number(one).value_or(0) + 1;
    };
    return cells.size() > 1 && std::ranges::adjacent_find(cells, breaks) == cells.end();
  }

  // A data frame with no names for its columns writes 0, 1, 2 above them, perhaps after an index.
  [[nodiscard]] bool is_column_numbering(const std::vector<std::string>& first) const {
    const std::size_t start = first.front().empty() ? 1 : 0;
    for (std::size_t i = start; i < first.size(); ++i) {
      if (first[i] != std::to_string(i - start)) return false;
    }
    if (start == 1) return true;
    const auto has_fraction = [](const SampleRow& row) {
      return std::ranges::any_of(row.cells, [](const std::string& cell) {
        return cell.find_first_of(".,") != std::string::npos;
      });
    };
    if (first.size() < 3 || std::ranges::none_of(rows_, has_fraction)) return false;
    file_.fail_at(rows_.front().line,
                  "this may number the columns or be a row of data; give --header or --no-header");
  }

  void take_header() {
    SampleRow& header = rows_.front();
    if (const std::size_t width = layout_.columns.size(); header.cells.size() < width) {
      const std::string counts =
          fmt::format("the header has {}, and the rows have {}",
                      engine::counted(header.cells.size(), "name"), engine::counted(width, "cell"));
      if (header.cells.size() + 1 < width) file_.fail_at(header.line, counts + "; see --delimiter");
      // R writes no name above the rows' names.
      note(counts + ", so the first column is taken to have no name");
      header.cells.insert(header.cells.begin(), "");
    }
    for (std::size_t i = 0; i < std::min(header.cells.size(), layout_.columns.size()); ++i) {
      std::string_view name = header.cells[i];
      if (i == 0 && name.starts_with('#') && name.size() > 1) name = trim(name.substr(1));
      layout_.columns[i].name = i == 0 && name == "Unnamed: 0" ? "" : name;
    }
    header_line_ = header.line;
    layout_.lines_before_rows = last_lines_[header.line];
    rows_.erase(rows_.begin());
  }

  // It has the units, unless the first only puts the columns in groups.
  void take_second_header(const SampleRow& row) {
    std::vector<TableColumn>& columns = layout_.columns;
    const std::size_t width = std::min(row.cells.size(), columns.size());
    bool has_names = false;
    for (std::size_t i = 0; i < width; ++i) {
      has_names = has_names || is_like_an_id(row.cells[i]) ||
                  (i > 0 && columns[i].name.empty() && is_filled(row.cells[i]));
    }
    for (std::size_t i = 0; has_names && i < width; ++i) {
      if (is_filled(row.cells[i])) columns[i].name = row.cells[i];
    }
    note(fmt::format("line {} is taken as a second header, of {}", row.line,
                     has_names ? "names" : "units"));
  }

  [[nodiscard]] std::size_t find_column(const ColumnFlag& flag) const {
    const std::vector<TableColumn>& columns = layout_.columns;
    const auto refuse = [&](const std::string& cause) {
      file_.fail_at(header_line_, fmt::format("{} {}: {}", flag.flag, quote(flag.value), cause));
    };
    for (const bool is_exact : {true, false}) {
      const auto matches = [&](const TableColumn& column) {
        return is_exact ? column.name == flag.value : lower(column.name) == lower(flag.value);
      };
      const auto count = std::ranges::count_if(columns, matches);
      if (count > 1) refuse("several columns have that name; give the column's number, from 1");
      if (count == 1) return std::ranges::find_if(columns, matches) - columns.begin();
    }
    const std::uint64_t number = whole_number(flag.value).value_or(0);
    if (number >= 1 && number <= columns.size()) return number - 1;
    constexpr std::size_t most_listed = 12;
    std::string names;
    for (std::size_t i = 0; layout_.has_header && i < std::min(columns.size(), most_listed); ++i) {
      names += (i == 0 ? ": " : ", ") + quote(columns[i].name);
    }
    refuse(fmt::format("there is no such column among the {}, numbered from 1{}{}", columns.size(),
                       names, !names.empty() && columns.size() > most_listed ? ", ..." : ""));
    return 0;
  }

  void assign_roles() {
    std::vector<TableColumn>& columns = layout_.columns;
    for (const ColumnFlag& flag : flags_) {
      const auto is_named = [&](const TableColumn& column) {
        return lower(column.name) == lower(flag.value);
      };
      if (options_.are_columns_optional && std::ranges::none_of(columns, is_named)) continue;
      const std::size_t found = find_column(flag);
      if (columns[found].role != Role::number && columns[found].role != flag.role) {
        file_.fail_at(header_line_, layout_.describe(found) + " is named by two flags");
      }
      columns[found].role = flag.role;
    }
    if (layout_.has_header) assign_obvious_roles();
    if (options_.payload == Payload::nothing && !options_.score_column && !options_.table &&
        !options_.needs_vectors) {
      file_.fail_at(header_line_,
                    "the objective reads only scores; name their column with --score-column");
    }
    const bool has_vector_columns = layout_.has(Role::vector);
    const bool wants_numbers =
        options_.payload == Payload::vector || options_.needs_vectors ||
        (!options_.items_column && options_.payload != Payload::nothing && !options_.is_side_table);
    for (TableColumn& column : columns) {
      if (column.role == Role::number && (!wants_numbers || has_vector_columns))
        column.role = Role::ignored;
    }
  }

  // A column called "id" is one, and so is a data frame's index, which has no name.
  void assign_obvious_roles() {
    std::vector<TableColumn>& columns = layout_.columns;
    const auto is_id = [](const TableColumn& column) {
      return column.role == Role::number && lower(column.name) == "id";
    };
    const auto named = std::ranges::find_if(columns, is_id);
    if (!options_.id_column && named != columns.end()) named->role = Role::id;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (columns[i].role != Role::number) continue;
      const bool has_id = options_.id_column || named != columns.end();
      if (const std::size_t levels = file_.input().conversion().index_columns; i < levels) {
        const bool is_the_id = levels == 1 && !has_id && is_an_index();
        columns[i].role = is_the_id ? Role::id : Role::ignored;
        continue;
      }
      if (!columns[i].name.empty()) continue;
      const bool is_unused = std::ranges::all_of(layout_.rows, [&](const SampleRow& row) {
        return i >= row.cells.size() || row.cells[i].empty();
      });
      if (is_unused || (i == 0 && is_an_index())) {
        columns[i].role = is_unused || has_id ? Role::ignored : Role::id;
      }
    }
  }

  // Whether the first column has words or whole numbers, and none twice.
  [[nodiscard]] bool is_an_index() const {
    std::set<std::string_view> seen;
    return std::ranges::all_of(layout_.rows, [&](const SampleRow& row) {
      const std::string& cell = row.cells.front();
      return (is_word(cell) || whole_number(cell)) && seen.insert(cell).second;
    });
  }

  TextFile& file_;
  const DataOptions& options_;
  bool is_quiet_;
  std::vector<ColumnFlag> flags_;
  std::vector<SampleRow> rows_;
  std::map<std::uint64_t, std::uint64_t> last_lines_;  // Of each row, by its first line.
  std::uint64_t header_line_ = 1;
  TableLayout layout_;
};

}  // namespace

std::string TableLayout::describe(std::size_t column) const {
  const std::string& name = columns[column].name;
  return fmt::format("column {}{}", column + 1, name.empty() ? "" : " (" + quote(name) + ")");
}

std::string TableLayout::describe(std::span<const std::size_t> several) const {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(several.size(), most); ++i)
    text += (i == 0 ? "" : i + 1 == several.size() ? " and " : ", ") + describe(several[i]);
  return several.size() > most ? fmt::format("{} and {} more", text, several.size() - most) : text;
}

bool TableLayout::has(Role role) const {
  return std::ranges::count(columns, role, &TableColumn::role) > 0;
}

std::string TableLayout::flag_value(std::size_t column) const {
  return is_word(columns[column].name) ? quote(columns[column].name) : std::to_string(column + 1);
}

TableLayout detect_layout(TextFile& file, const DataOptions& options, bool is_quiet) {
  return LayoutDetector(file, options, is_quiet).detect();
}

}  // namespace dynsub::formats
