#include "tools/formats/data/dataset.h"

#include <algorithm>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/data/table_layout.h"

namespace dynsub::formats {
namespace {

class SideFile {
 public:
  SideFile(const std::string& path, const Notify& notify, const DataOptions& options = {})
      : input_(path), source_(input_, options, notify) {
    input_.limit_expansion();
    convert_table(source_);
  }

  TextFile& lines() { return source_.text(); }
  DataOptions& options() { return source_.options; }

 private:
  Input input_;
  Source source_;
};

// A flag is about the table, unless it names a column that only the data can have.
void share_out_flags(Source& data, SideFile& side) {
  TextFile& table = side.lines();
  DataOptions& own = data.options;
  DataOptions& of_table = side.options();
  const bool may_have_columns = !is_binary(data);
  if (may_have_columns && !table.input().is_converted()) {
    of_table.header.reset();
    of_table.delimiter.reset();
  }
  const TableLayout layout =
      detect_layout(table, {.header = true, .delimiter = of_table.delimiter}, /*is_quiet=*/true);
  const auto is_of_table = [&](const std::string& name) {
    const auto has_name = [&](const TableColumn& column) {
      return lower(column.name) == lower(trim(name));
    };
    return !may_have_columns || whole_number(name) || std::ranges::any_of(layout.columns, has_name);
  };
  for (const auto column :
       {&DataOptions::id_column, &DataOptions::group_column, &DataOptions::score_column,
        &DataOptions::size_column, &DataOptions::weight_column, &DataOptions::given_column,
        &DataOptions::items_column, &DataOptions::tags_column}) {
    ((is_of_table((own.*column).value_or("")) ? own : of_table).*column).reset();
  }
  if (!may_have_columns) own.ignored_columns.clear();
  of_table.ignored_columns.clear();
}

// An array cannot have items, or say that one row has no group or no size. Then it gives way to the
// elements.
void move_labels_to_array(Dataset& dataset, NumberArray& array) {
  std::vector<Element>& rows = dataset.elements;
  const auto is_uneven = [&](auto has) {
    return std::ranges::any_of(rows, has) && !std::ranges::all_of(rows, has);
  };
  if (is_uneven([](const Element& row) { return row.group.has_value(); }) ||
      is_uneven([](const Element& row) { return row.size.has_value(); }) ||
      std::ranges::any_of(rows, [](const Element& row) { return !row.items.empty(); })) {
    Element whole;
    for (std::size_t row = 0; row < array.rows; ++row) {
      array.view().read(row, whole);
      rows[row].vector = whole.vector;
    }
    return dataset.array.reset();
  }
  const bool has_tags =
      std::ranges::any_of(rows, [](const Element& row) { return !row.tags.empty(); });
  for (Element& row : std::exchange(rows, {})) {
    if (has_tags) array.tags.push_back(std::move(row.tags));
    if (row.group) array.groups.push_back(std::move(*row.group));
    if (row.size) array.sizes.push_back(*row.size);
    if (row.weight) array.weights.push_back(*row.weight);
    if (!dataset.is_numbered) array.ids.push_back(std::move(row.id));
    array.scores.push_back(row.score);
    array.given.push_back(row.given ? 1 : 0);
  }
}

}  // namespace

Needs needs_of(const DataOptions& options) {
  return {.vector = options.payload == Payload::vector || options.needs_vectors,
          .items = reads_only_items(options.payload)};
}

Dataset read_dataset(Input& input, const DataOptions& options, const Notify& notify) {
  input.limit_expansion();
  Source source(input, options, notify);
  convert_table(source);
  std::optional<SideFile> table;
  if (options.table) {
    table.emplace(*options.table, notify, options);
    share_out_flags(source, *table);
  }
  Dataset dataset = detect_and_read(source);
  if (const std::size_t skipped = dataset.skipped.size(); skipped > 0) {
    if (dataset.elements.empty())
      input.fail("every row has a gap; leave out --skip-incomplete to see the first");
    dataset.description += " (" + engine::counted(skipped, "incomplete row") + " skipped)";
  }
  const bool is_bare = dataset.array && dataset.elements.empty();
  if (is_bare && !options.table && !options.groups && !options.given) return dataset;
  for (std::size_t row = 0; is_bare && row < dataset.array->rows; ++row) {
    dataset.elements.push_back({.id = std::to_string(row)});
  }
  if (table) read_side_table(table->lines(), table->options(), dataset);
  if (options.groups) read_groups(SideFile(*options.groups, notify).lines(), dataset);
  if (options.given) read_given(SideFile(*options.given, notify).lines(), dataset);
  if (dataset.array) move_labels_to_array(dataset, *dataset.array);
  return dataset;
}

std::vector<std::string> read_ids(const std::string& path,
                                  const std::function<bool(std::string_view)>& is_known,
                                  const Notify& notify) {
  std::vector<std::string> ids;
  for_each_id(SideFile(path, notify).lines(), is_known,
              [&](std::string_view id) { ids.emplace_back(id); });
  return ids;
}

}  // namespace dynsub::formats
