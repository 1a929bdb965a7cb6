// CSV and TSV: a row for each element.

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_contents.h"
#include "tools/formats/data/column_names.h"
#include "tools/formats/data/item_cells.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/data/table_layout.h"

namespace dynsub::formats {
namespace {

class TableReader {
 public:
  TableReader(TextFile& file, const DataOptions& options)
      : file_(file),
        layout_(detect_layout(file, options)),
        numbers_(options.decimal, layout_.delimiter),
        number_columns_(std::ranges::count(layout_.columns, Role::number, &TableColumn::role)),
        options_(options),
        texts_(layout_.columns.size()) {
    std::string lists;
    std::string tags;
    for (const SampleRow& row : layout_.rows) {
      for (std::size_t i = 0; i < std::min(row.cells.size(), layout_.columns.size()); ++i) {
        const Role role = layout_.columns[i].role;
        if (has_numbers(role)) numbers_.observe(row.cells[i]);
        if (role == Role::items) lists += row.cells[i];
        if (role == Role::tags) tags += row.cells[i];
      }
    }
    items_separator_ = options.items_separator.value_or(usual_item_separator(lists));
    tags_separator_ = options.items_separator;
    if (!tags_separator_ && tags.find(usual_item_separator(tags)) != std::string::npos)
      tags_separator_ = usual_item_separator(tags);
  }

  Dataset read() {
    if (!layout_.refusal.empty()) file_.input().fail(layout_.refusal);
    while (file_.number() < layout_.lines_before_rows) file_.next();
    if (options_.keeps_texts && layout_.has_header) {
      std::vector<std::string_view> names;
      for (const TableColumn& column : layout_.columns) names.emplace_back(column.name);
      dataset_.header = as_row(names, layout_.delimiter);
    }
    while (next_row()) {
      if (cells_.width() == 0 ? !file_.input().conversion().has_only_rows : is_closing_comment())
        continue;
      if (options_.skip_incomplete && has_gap()) {
        dataset_.skipped.push_back(dataset_.next_row());
        continue;
      }
      dataset_.elements.push_back(read_row());
      dataset_.lines.push_back(line_);
      if (options_.keeps_texts)
        dataset_.texts.push_back(as_row(
            {cells_.begin(), std::min(cells_.size(), layout_.columns.size())}, layout_.delimiter));
    }
    confirm_texts();
    describe();
    dataset_.is_numbered = !layout_.has(Role::id);
    return std::move(dataset_);
  }

 private:
  // What a column that is left out as text has had so far.
  struct TextColumn {
    std::size_t filled = 0;
    std::size_t numbers = 0;
    std::uint64_t first_number = 0;  // Its line.
  };

  bool next_row() {
    auto line = file_.next();
    line_ = file_.number();
    if (!line || cells_.split(*line, layout_.delimiter)) return line.has_value();
    for (joined_ = *line; (line = file_.next()) && joined_.size() < Lines::longest_line;) {
      joined_.append("\n").append(*line);
      // Only an odd number of quotes can close a cell, which keeps this linear in practice.
      if (std::ranges::count(*line, '"') % 2 == 1 && cells_.split(joined_, layout_.delimiter))
        return true;
    }
    file_.fail_at(line_, "a quote is never closed");
  }

  [[nodiscard]] bool is_closing_comment() const {
    return cells_[0].starts_with('#') && cells_.width() != layout_.columns.size() &&
           layout_.columns[0].role == Role::number;
  }

  [[nodiscard]] bool has_gap() const {
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      const std::string_view cell = i < cells_.size() ? cells_[i] : "";
      const Role role = layout_.columns[i].role;
      // As a name, NA may well be Namibia.
      if (role == Role::id || role == Role::group
              ? cell.empty()
              : has_numbers(role) && (is_gap(cell) || cell == "[]"))
        return true;
    }
    return false;
  }

  static bool has_numbers(Role role) {
    return role == Role::number || role == Role::score || role == Role::size ||
           role == Role::weight;
  }

  void count_text(std::size_t column) {
    if (is_gap(cells_[column])) return;
    TextColumn& text = texts_[column];
    ++text.filled;
    if (has_one_value(cells_[column]) && text.numbers++ == 0) text.first_number = line_;
  }

  void confirm_texts() const {
    for (std::size_t i = 0; i < texts_.size(); ++i) {
      if (texts_[i].numbers == 0 || 2 * texts_[i].numbers < texts_[i].filled) continue;
      file_.fail_at(texts_[i].first_number,
                    fmt::format("{} has mostly numbers, and gaps or text in its first rows; mend "
                                "those, or give --ignore-column {}, or name the columns to read "
                                "with --vector-column",
                                layout_.describe(i), layout_.flag_value(i)));
    }
  }

  Element read_row() {
    const std::size_t width = layout_.columns.size();
    const auto is_needed = [](const TableColumn& column) {
      return column.role != Role::ignored && column.role != Role::items &&
             column.role != Role::tags && column.role != Role::given && column.role != Role::text;
    };
    if (cells_.width() > width ||
        std::ranges::any_of(std::span(layout_.columns).subspan(std::min(width, cells_.size())),
                            is_needed)) {
      file_.fail_at(line_, fmt::format("the row has {}, and the table has {}; see --delimiter",
                                       engine::counted(cells_.width(), "cell"),
                                       engine::counted(width, "column")));
    }
    Element element{.id = std::to_string(dataset_.next_row())};
    if (!layout_.has_weights) element.vector.reserve(number_columns_);
    weights_read_ = 0;
    is_total_ = cells_[0].size() == 5 && lower(cells_[0]) == "total";
    for (std::size_t i = 0; i < std::min(width, cells_.size()); ++i) {
      switch (layout_.columns[i].role) {
        case Role::number:
          layout_.has_weights ? read_weight(i, element.items) : read_entries(i, element.vector);
          break;
        case Role::id:
          element.id = read_id(i);
          break;
        case Role::group:
          element.group = read_text(i, "--group-column");
          break;
        case Role::score:
          element.score = read_number(i, "--score-column");
          break;
        case Role::size:
          if (!cells_[i].empty()) element.size = read_number(i, "--size-column");
          break;
        case Role::weight:
          element.weight = read_number(i, "--weight-column");
          break;
        case Role::given:
          element.given = read_mark(i);
          break;
        case Role::items:
          read_items(i, items_separator_, element.items);
          break;
        case Role::tags:
          element.tags = read_tags(i);
          break;
        case Role::row_name:
          if (lower(cells_[i]).starts_with("total"))
            refuse(i, "this row looks like a total; remove it");
          break;
        case Role::text:
          count_text(i);
          break;
        case Role::vector:  // Only until the layout is known.
        case Role::ignored:
          break;
      }
    }
    return element;
  }

  [[noreturn]] void refuse(std::size_t column, const std::string& cause) const {
    file_.fail_at(line_, layout_.describe(column) + ": " + cause);
  }

  void read_items(std::size_t column, char separator, std::vector<Item>& items) const {
    const std::string complaint = read_item_cell(cells_[column], separator, items);
    if (!complaint.empty()) refuse(column, complaint);
  }

  // Most rows have one tag or none, so the first separator may come late.
  std::vector<std::string> read_tags(std::size_t column) {
    const char own = usual_item_separator(cells_[column]);
    if (!tags_separator_ && cells_[column].find(own) != std::string_view::npos)
      tags_separator_ = own;
    // A data frame writes 17.0 for 17 in a column that has gaps.
    if (const std::string_view cell = cells_[column];
        cell.ends_with(".0") && whole_number(cell.substr(0, cell.size() - 2)))
      return {std::string(cell.substr(0, cell.size() - 2))};
    std::vector<Item> items;
    read_items(column, tags_separator_.value_or(own), items);
    return names_of(std::move(items));
  }

  // A data frame writes a column of embeddings as [0.1, 0.2] or [0.1 0.2].
  void read_entries(std::size_t column, std::vector<float>& vector) {
    const std::string_view cell = cells_[column];
    if (!layout_.columns[column].has_lists && !is_bracketed(cell) && !cell.starts_with("np.")) {
      return vector.push_back(read_entry(column, cell));
    }
    if (is_gap(cell)) read_entry(column, cell);
    const std::string words = with_spaces_between(cell);
    list_.split_loosely(words, ' ');
    for (const std::string_view entry : list_) vector.push_back(read_entry(column, entry));
  }

  void read_weight(std::size_t column, std::vector<Item>& items) {
    const std::string& name = layout_.columns[column].name;
    const double weight = is_truth_value(cells_[column])
                              ? static_cast<double>(read_mark(column))
                              : read_number(column, "the column with --ignore-column");
    if (weight != 0)
      items.emplace_back(name.empty() ? std::to_string(weights_read_) : name, weight);
    ++weights_read_;
  }

  float read_entry(std::size_t column, std::string_view cell) {
    const auto value = numbers_.read(cell);
    if (const auto entry = value ? as_float(*value) : std::nullopt) return *entry;
    if (value) refuse(column, engine::quote(cell) + " is too large for 32 bits");
    if (is_truth_value(cell)) return static_cast<float>(lower(cell) == "true");
    const std::string complaint = numbers_.complaint(cell);
    if (cell == "..." || complaint.find("--decimal") != std::string::npos)
      refuse(column, complaint);
    const bool may_be_header = dataset_.elements.empty() && !layout_.has_header && !is_gap(cell);
    refuse(column, fmt::format("{}; mend it, or give --ignore-column {}{}{}", complaint,
                               layout_.flag_value(column), or_skip(column),
                               may_be_header ? "; or give --header" : ""));
  }

  [[nodiscard]] const char* or_skip(std::size_t column) const {
    return is_gap(cells_[column]) && !options_.is_side_table ? ", or --skip-incomplete" : "";
  }

  double read_number(std::size_t column, std::string_view flag) {
    if (const auto value = numbers_.read(cells_[column])) return *value;
    refuse(column, fmt::format("{}; mend it, or leave out {}{}", numbers_.complaint(cells_[column]),
                               flag, *or_skip(column) == 0 ? "" : ", or give --skip-incomplete"));
  }

  [[nodiscard]] bool read_mark(std::size_t column) const {
    const std::string word = lower(cells_[column]);
    const auto is_among = [&](std::initializer_list<std::string_view> words) {
      return std::ranges::find(words, word) != words.end();
    };
    if (is_among({"true", "yes", "1", "1.0", "t", "y", "x"})) return true;
    if (is_among({"false", "no", "0", "0.0", "f", "n", ""})) return false;
    refuse(column, engine::quote(cells_[column]) + " is neither true nor false");
  }

  std::string read_text(std::size_t column, std::string_view flag) const {
    if (!cells_[column].empty()) return std::string(cells_[column]);
    refuse(column,
           fmt::format("the cell is empty; fill it, or give another {}{}", flag, or_skip(column)));
  }

  std::string read_id(std::size_t column) {
    const auto first = first_lines_.try_emplace(read_text(column, "--id-column"), line_);
    if (first.second) return first.first->first;
    refuse(column, fmt::format("the id {} is on line {} too; mend it, or give another --id-column",
                               engine::quote(cells_[column]), first.first->second));
  }

  void describe() {
    std::string& text = dataset_.description = engine::counted(dataset_.elements.size(), "row");
    if (number_columns_ > 0 && !dataset_.elements.empty()) {
      text += " of " +
              (layout_.has_weights
                   ? engine::counted(number_columns_, "weight") + ", with an item for each column"
                   : engine::counted(dataset_.elements.front().vector.size(), "number"));
    }
    if (is_total_ ||
        (!dataset_.elements.empty() && lower(dataset_.elements.back().id) == "total")) {
      file_.note(fmt::format("line {} is taken as an element, though it looks like a total",
                             dataset_.lines.back()));
    }
    text += layout_.has_header ? ", under a header" : ", with no header";
    if (numbers_.has_decimal_commas()) text += ", with decimal commas";
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      const TableColumn& column = layout_.columns[i];
      if (column.role == Role::id) text += ", ids from " + layout_.describe(i);
      if (column.role == Role::items) {
        text += fmt::format(", items from {} split at {}", layout_.describe(i),
                            engine::quote({&items_separator_, 1}));
      }
      const std::string name = lower(column.name);
      if (column.role != Role::number || name.empty()) continue;
      dataset_.headings.push_back(name);
      if (is_like_an_id(column.name)) {
        file_.note(fmt::format(
            "{} is read as one of the numbers; see --ignore-column, --group-column and --id-column",
            layout_.describe(i)));
      }
    }
  }

  TextFile& file_;
  TableLayout layout_;
  NumberReader numbers_;
  std::size_t number_columns_;
  const DataOptions& options_;
  std::vector<TextColumn> texts_;
  char items_separator_ = '|';
  std::optional<char> tags_separator_;
  Cells cells_;
  Cells list_;
  std::string joined_;  // A row that spans lines.
  std::uint64_t line_ = 0;
  bool is_total_ = false;         // The last row begins with that word.
  std::size_t weights_read_ = 0;  // Of this row.
  std::unordered_map<std::string, std::uint64_t> first_lines_;  // Of each id.
  Dataset dataset_;
};

}  // namespace

Dataset read_table(TextFile& file, const DataOptions& options) {
  return TableReader(file, options).read();
}

FormatEntry table_format() {
  return {.format = Format::table,
          .evidence = Evidence::shape,
          .read = [](Source& source) { return read_table(source.text(), source.options); },
          .has_columns = true};
}

}  // namespace dynsub::formats
