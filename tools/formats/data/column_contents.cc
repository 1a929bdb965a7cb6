#include "tools/formats/data/column_contents.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_roles.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

using ColumnCells = std::vector<std::string_view>;

// Without the empty ones.
ColumnCells cells_in(std::span<const SampleRow> rows, std::size_t column) {
  ColumnCells cells;
  for (const SampleRow& row : rows) {
    if (column < row.cells.size() && !row.cells[column].empty())
      cells.emplace_back(row.cells[column]);
  }
  return cells;
}

// Data frames write 17.0 for 17, and spreadsheets 1,700.
std::optional<std::uint64_t> as_whole(std::string_view cell) {
  if (cell.ends_with(".0") || cell.ends_with(",0")) cell.remove_suffix(2);
  std::string digits(cell);
  if (cell.size() > 4 && !cell.starts_with('0') &&
      std::string_view(",.' ").find(cell[cell.size() - 4]) != cell.npos) {
    std::erase(digits, cell[cell.size() - 4]);
  }
  return whole_number(digits);
}

ColumnCells without_gaps(ColumnCells cells) {
  std::erase_if(cells, is_gap);
  return cells;
}

NumberPattern pattern_in(const ColumnCells& cells) {
  std::vector<double> numbers;
  for (const std::string_view cell : cells) {
    const bool is_negative = cell.starts_with('-');
    if (const auto whole = as_whole(cell.substr(is_negative ? 1 : 0))) {
      numbers.push_back(static_cast<double>(*whole) * (is_negative ? -1 : 1));
    } else if (has_values(cell) && cell.find_first_of(".,| ") != cell.npos) {
      return NumberPattern::fractions;
    }
  }
  return pattern_of_whole_numbers(std::move(numbers));
}

bool counts_up(const ColumnCells& cells) {
  const auto breaks = [](std::string_view one, std::string_view next) {
    return !whole_number(one) || whole_number(next) != whole_number(one).value_or(0) + 1;
  };
  return cells.size() > 2 && std::ranges::adjacent_find(cells, breaks) == cells.end();
}

bool holds_lists(const ColumnCells& cells) {
  if (std::ranges::all_of(cells, looks_like_number)) return false;
  const std::size_t length = count_numbers_in(cells.front());
  return length > 1 && 2 * std::ranges::count(cells, length, count_numbers_in) > std::ssize(cells);
}

ColumnKind kind_of_lists(const ColumnCells& cells) {
  ListTally tally;
  Cells entries;
  for (const std::string_view cell : cells) {
    const std::string words = with_spaces_between(cell);
    entries.split_loosely(words, ' ');
    const bool has_numbers =
        entries.size() > 0 && looks_like_number(entries[0]) && cell.find('"') == cell.npos;
    tally.add(entries.size(), has_numbers, words.find_first_of(".e") != words.npos);
  }
  return tally.kind();
}

// The cells have no gaps.
ColumnKind kind_in(const TableColumn& column, const ColumnCells& cells) {
  const auto is_half = [&](auto test) {
    return 2 * std::ranges::count_if(cells, test) >= std::ssize(cells);
  };
  if (cells.empty() || column.is_declared_text) return ColumnKind::text;
  if (is_half(is_bracketed)) return kind_of_lists(cells);
  if (!column.has_lists && is_half(has_one_value)) return ColumnKind::number;
  if (!column.has_lists) return is_half(looks_encoded) ? ColumnKind::other : ColumnKind::text;
  // A few integers without brackets may be anything, and stand among the other numbers.
  const ColumnKind kind = kind_of_lists(cells);
  const bool is_short = count_numbers_in(cells.front()) < wide_vector;
  return kind == ColumnKind::integers && is_short ? ColumnKind::number : kind;
}

// Unlike sets of one size, edges with more columns, or measurements beside a forgotten column of
// items, weights have zeros all over, or are fractions from the first column on.
bool look_like_weights(const TableLayout& layout) {
  std::size_t columns = 0;
  std::size_t with_zeros = 0;
  std::size_t of_marks = 0;
  bool begins_with_fractions = false;
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    if (layout.columns[i].role != Role::number) continue;
    const ColumnCells cells = cells_in(layout.rows, i);
    const auto is_zero = [](std::string_view cell) {
      return cell.find_first_not_of("0.,e+") == cell.npos || lower(cell) == "false";
    };
    const auto is_mark = [&](std::string_view cell) {
      return is_zero(cell) || as_whole(cell) == 1U || is_truth_value(cell);
    };
    const auto is_fraction = [](std::string_view cell) {
      return cell.find_first_of(".,") != cell.npos && !cell.ends_with(".0");
    };
    if (!std::ranges::all_of(
            cells, [](auto cell) { return looks_like_number(cell) || is_truth_value(cell); }))
      return false;
    with_zeros += 10 * std::ranges::count_if(cells, is_zero) > std::ssize(cells) ? 1U : 0U;
    of_marks += std::ranges::all_of(cells, is_mark) ? 1U : 0U;
    if (++columns <= 2 && std::ranges::any_of(cells, is_fraction)) begins_with_fractions = true;
  }
  if (columns == 0 || of_marks == columns || with_zeros == columns) return columns > 0;
  if (2 * of_marks > columns) return false;
  return (begins_with_fractions && columns > 2) || (columns > 8 && 2 * with_zeros > columns);
}

class FreeColumns {
 public:
  FreeColumns(TableLayout& layout, const Notify& note) : layout_(layout), note_(note) {
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
      if (layout.columns[i].role != Role::number) continue;
      places_.push_back(i);
      columns_.push_back({layout.columns[i].name, kind_in(layout.columns[i], cells_of(i))});
    }
  }

  void settle(Needs needs) {
    if (columns_.empty() || layout_.rows.empty()) return;
    const Roles roles = choose_roles(
        columns_, needs, [&](std::size_t i) { return pattern_in(cells_of(places_[i])); });
    for (const std::size_t i : roles.row_names) {
      role_of(i) = Role::row_name;
      note_(layout_.describe(places_[i]) +
            " seems to name the rows, and is left out; see --id-column and --vector-column");
    }
    take_items(roles.items);
    leave_out(roles);
    if (roles.doubt == Roles::Doubt::no_numbers) refuse_for_want_of_numbers(roles);
    if (roles.doubt == Roles::Doubt::which_vector)
      note_(describe(roles.vector) + " are joined into one vector; see --vector-column");
    for (const std::size_t i : roles.labels) {
      note_(layout_.describe(places_[i]) +
            " is read as one of the numbers; see --ignore-column, --group-column and --id-column");
    }
    for (const std::size_t i : roles.vector) {
      if (!counts_up(cells_of(places_[i]))) continue;
      note_(layout_.describe(places_[i]) +
            " counts up, and is read as one of the numbers; see --id-column and --ignore-column");
    }
  }

 private:
  using Places = std::vector<std::size_t>;

  [[nodiscard]] ColumnCells cells_of(std::size_t column) const {
    return without_gaps(cells_in(layout_.rows, column));
  }

  Role& role_of(std::size_t i) { return layout_.columns[places_[i]].role; }

  [[nodiscard]] std::string describe(Places several) const {
    for (std::size_t& i : several) i = places_[i];
    return layout_.describe(several);
  }

  // Plain text is not taken unasked, since only the user knows what stands between its items.
  void take_items(const Places& items) {
    if (items.empty()) return;
    if (items.size() == 1 && columns_[items[0]].kind == ColumnKind::items) {
      role_of(items[0]) = Role::items;
      return;
    }
    layout_.refusal = describe(items) +
                      " may have the items; name their column with --items-column, leave out "
                      "text with --ignore-column, or give --format sets if each cell is an item";
  }

  void leave_out(const Roles& roles) {
    if (roles.left_out.empty()) return;
    const bool has_all_numbers = roles.source == Roles::Source::numbers && !roles.vector.empty();
    for (const std::size_t i : roles.left_out) {
      const bool is_guess =
          columns_[i].kind == ColumnKind::text && !layout_.columns[places_[i]].is_declared_text;
      role_of(i) = has_all_numbers && is_guess ? Role::text : Role::ignored;
    }
    if (roles.doubt == Roles::Doubt::no_numbers) return;
    const bool has_empty = std::ranges::any_of(
        roles.left_out, [&](std::size_t i) { return cells_of(places_[i]).empty(); });
    const std::string reason =
        has_all_numbers        ? (has_empty ? "as text or empty" : "as text")
        : roles.vector.empty() ? "beside the items"
        : roles.vector.size() == 1
            ? "beside the vectors in " + describe(roles.vector)
            : fmt::format("beside the vectors in {} to {}", describe({roles.vector.front()}),
                          describe({roles.vector.back()}));
    note_(fmt::format("{} {} left out, {}; see --vector-column, --id-column and --group-column",
                      describe(roles.left_out), roles.left_out.size() == 1 ? "is" : "are", reason));
  }

  void refuse_for_want_of_numbers(const Roles& roles) {
    if (!roles.left_out.empty()) {
      layout_.refusal = fmt::format(
          "no column has numbers or vectors, and {} {} text; see --items-column, --format and "
          "--delimiter",
          describe(roles.left_out), roles.left_out.size() == 1 ? "has" : "have");
    } else if (!layout_.has(Role::items) && !layout_.has(Role::score)) {
      layout_.refusal = "its columns of numbers only name things; see --format and --vector-column";
    }
  }

  TableLayout& layout_;
  const Notify& note_;
  Places places_;  // In the table.
  std::vector<FreeColumn> columns_;
};

}  // namespace

bool has_one_value(std::string_view cell) {
  return looks_like_number(cell) || is_truth_value(cell) ||
         (cell.starts_with("np.") && count_numbers_in(cell) == 1);
}

bool has_values(std::string_view cell) {
  return looks_like_number(cell) || is_truth_value(cell) || count_numbers_in(cell) > 0;
}

bool has_row_of_units(std::span<const SampleRow> rows) {
  if (rows.size() < 2) return false;
  std::size_t units = 0;
  std::size_t empty = 0;
  for (std::size_t i = 0; i < rows.front().cells.size(); ++i) {
    const std::string cell = lower(rows.front().cells[i]);
    const ColumnCells below = cells_in(rows.subspan(1), i);
    empty += cell.empty() && !below.empty() ? 1U : 0U;
    if (cell.empty() || below.empty()) continue;
    const auto is_among = [&](std::string_view words) {
      return words.find(' ' + cell + ' ') != words.npos;
    };
    if (!looks_like_number(below.front())) {
      if (cell.find_first_of("([-") == 0 || is_among(" unit units text string name id ")) continue;
      return false;
    }
    if (has_values(cell) || is_among(" na n/a #n/a null none ? missing unknown nd n.d. ") ||
        cell.find_first_of("0123456789<>") == 0)
      return false;
    ++units;
  }
  return units > 1 || (units == 1 && empty > 0);
}

void settle_free_columns(TableLayout& layout, const DataOptions& options, const Notify& note) {
  for (std::size_t i = 0; i < layout.columns.size(); ++i) {
    TableColumn& column = layout.columns[i];
    if (column.role == Role::number || column.role == Role::vector)
      column.has_lists = holds_lists(without_gaps(cells_in(layout.rows, i)));
  }
  Needs needs = needs_of(options);
  // Where the items are named, the rest is the vector.
  if (options.items_column) needs = {.vector = true};
  FreeColumns(layout, note).settle(needs);
  for (TableColumn& column : layout.columns) {
    if (column.role == Role::vector) column.role = Role::number;
  }
  layout.has_weights = reads_only_items(options.payload) && !layout.has(Role::items) &&
                       (options.format == Format::table || !options.vector_columns.empty() ||
                        look_like_weights(layout));
}

}  // namespace dynsub::formats
