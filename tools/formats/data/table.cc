// CSV and TSV: a row for each element.

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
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
        keeps_texts_(options.keeps_texts) {
    std::string lists;
    std::string tags;
    for (const SampleRow& row : layout_.rows) {
      for (std::size_t i = 0; i < std::min(row.cells.size(), layout_.columns.size()); ++i) {
        const Role role = layout_.columns[i].role;
        if (role == Role::number || role == Role::score || role == Role::size ||
            role == Role::weight)
          numbers_.observe(row.cells[i]);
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
    const auto has = [&](Role role) {
      return std::ranges::count(layout_.columns, role, &TableColumn::role) > 0;
    };
    if (has(Role::row_name) && !has(Role::number) && !has(Role::items) && !has(Role::score)) {
      file_.input().fail(
          "its columns of numbers only name things; see --format and --vector-column");
    }
    while (file_.number() < layout_.lines_before_rows) file_.next();
    if (keeps_texts_ && layout_.has_header) {
      std::vector<std::string_view> names;
      for (const TableColumn& column : layout_.columns) names.emplace_back(column.name);
      dataset_.header = as_row(names, layout_.delimiter);
    }
    while (next_row()) {
      if (cells_.width() == 0 || is_closing_comment()) continue;
      dataset_.elements.push_back(read_row());
      dataset_.lines.push_back(line_);
      if (keeps_texts_)
        dataset_.texts.push_back(as_row(
            {cells_.begin(), std::min(cells_.size(), layout_.columns.size())}, layout_.delimiter));
    }
    describe();
    dataset_.is_numbered = std::ranges::count(layout_.columns, Role::id, &TableColumn::role) == 0;
    return std::move(dataset_);
  }

 private:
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

  Element read_row() {
    const std::size_t width = layout_.columns.size();
    const auto is_needed = [](const TableColumn& column) {
      return column.role != Role::ignored && column.role != Role::items &&
             column.role != Role::tags && column.role != Role::given;
    };
    if (cells_.width() > width ||
        std::ranges::any_of(std::span(layout_.columns).subspan(std::min(width, cells_.size())),
                            is_needed)) {
      file_.fail_at(line_, fmt::format("the row has {}, and the table has {}; see --delimiter",
                                       engine::counted(cells_.width(), "cell"),
                                       engine::counted(width, "column")));
    }
    Element element{.id = std::to_string(dataset_.elements.size())};
    if (!layout_.has_weights) element.vector.reserve(number_columns_);
    weights_read_ = 0;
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
    if (!layout_.columns[column].has_lists && !(cell.starts_with('[') && cell.ends_with(']'))) {
      return vector.push_back(read_entry(column, cell));
    }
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
    const std::string complaint = numbers_.complaint(cell);
    if (complaint.find("--decimal") != std::string::npos) refuse(column, complaint);
    const bool is_first_text = dataset_.elements.empty() && !cell.empty();
    refuse(column, fmt::format("{}; mend it, or give --ignore-column {}{}{}", complaint,
                               layout_.flag_value(column),
                               is_first_text ? ", or name it with --id-column, --group-column, "
                                               "--items-column or --tags-column"
                                             : "",
                               is_first_text && !layout_.has_header ? "; or give --header" : ""));
  }

  double read_number(std::size_t column, std::string_view flag) {
    if (const auto value = numbers_.read(cells_[column])) return *value;
    refuse(column,
           fmt::format("{}; mend it, or leave out {}", numbers_.complaint(cells_[column]), flag));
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
    refuse(column, fmt::format("the cell is empty; fill it, or give another {}", flag));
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
    if (!dataset_.elements.empty() && lower(dataset_.elements.back().id) == "total") {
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
      if (name == "class" || name == "label" || name == "target" || is_like_an_id(column.name)) {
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
  char items_separator_ = '|';
  std::optional<char> tags_separator_;
  Cells cells_;
  Cells list_;
  std::string joined_;  // A row that spans lines.
  std::uint64_t line_ = 0;
  std::size_t weights_read_ = 0;  // Of this row.
  bool keeps_texts_;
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
