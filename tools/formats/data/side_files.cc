// The files that say more of the elements of a data file: their groups, which are given, or a
// table.

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

using engine::counted;
using engine::quote;

using ById = std::unordered_map<std::string_view, Element*>;

ById index_of(Dataset& dataset) {
  ById by_id;
  for (Element& element : dataset.elements) by_id.emplace(element.id, &element);
  return by_id;
}

void take_columns(Element& row, const DataOptions& options, Element& element) {
  if (options.group_column) element.group = std::move(row.group);
  if (options.score_column) element.score = row.score;
  if (options.size_column) element.size = row.size;
  if (options.weight_column) element.weight = row.weight;
  if (options.given_column) element.given = row.given;
  if (options.items_column) element.items = std::move(row.items);
  if (options.tags_column) element.tags = std::move(row.tags);
}

void join_by_position(const TextFile& file, Dataset& table, const DataOptions& options,
                      Dataset& dataset) {
  if (table.elements.size() != dataset.next_row()) {
    file.input().fail(
        fmt::format("it has {}{}, and the data has {}; they must go row by row",
                    counted(table.elements.size(), "row"),
                    table.elements.size() == dataset.next_row() + 1 ? " (see --header)" : "",
                    engine::grouped(dataset.next_row())));
  }
  for (std::size_t row = 0, i = 0; row < table.elements.size(); ++row) {
    if (std::ranges::binary_search(dataset.skipped, row)) continue;
    dataset.elements[i].id = std::move(table.elements[row].id);
    take_columns(table.elements[row], options, dataset.elements[i++]);
  }
  dataset.is_numbered = table.is_numbered;
  if (!dataset.texts.empty()) return;
  dataset.texts = std::move(table.texts);
  dataset.header = std::move(table.header);
}

void join_by_id(const TextFile& file, Dataset& table, const DataOptions& options,
                Dataset& dataset) {
  if (table.is_numbered)
    file.input().fail("the data has ids, so name theirs here with --id-column");
  const ById by_id = index_of(dataset);
  std::size_t joined = 0;
  for (Element& row : table.elements) {
    const auto found = by_id.find(row.id);
    if (found == by_id.end()) continue;
    take_columns(row, options, *found->second);
    ++joined;
  }
  if (joined == 0 && !by_id.empty())
    file.input().fail("none of its ids is in the data; see --id-column");
  if (const std::size_t unmatched = table.elements.size() - joined; unmatched > 0) {
    file.note(counted(unmatched, "row") + " named no id of the data");
  }
  const auto bare = std::ranges::find(dataset.elements, false,
                                      [](const Element& one) { return one.weight.has_value(); });
  if (options.weight_column && bare != dataset.elements.end())
    file.input().fail("it has no row for " + quote(bare->id) + ", which needs a weight");
  if (joined < by_id.size())
    file.note("it has no row for " + counted(by_id.size() - joined, "element"));
}

}  // namespace

void read_groups(TextFile& file, Dataset& dataset) {
  const ById by_id = index_of(dataset);
  std::unordered_map<const Element*, std::uint64_t> lines;
  std::set<std::string> groups;
  std::size_t unmatched = 0;
  Cells cells;
  const PairDelimiter delimiters(file.sample_content());
  while (const auto line = file.next_content()) {
    const char delimiter = delimiters.of(*line);
    cells.split_loosely(*line, delimiter);
    if (cells.size() == 0) continue;
    if (cells.size() > 2 && delimiter != ' ')
      file.fail("expected only an id and a label, not " + quote(*line));
    const auto found = by_id.find(cells[0]);
    if (found == by_id.end()) {
      ++unmatched;
      continue;
    }
    if (cells.size() < 2) file.fail("expected an id and a label, not " + quote(*line));
    std::string label(cells[1]);
    for (std::size_t i = 2; delimiter == ' ' && i < cells.size(); ++i)
      label.append(" ").append(cells[i]);
    Element& element = *found->second;
    if (const auto earlier = lines.try_emplace(&element, file.number());
        !earlier.second && element.group != label) {
      file.fail(
          fmt::format("{} has another group on line {}", quote(element.id), earlier.first->second));
    }
    element.group = *groups.insert(std::move(label)).first;
  }
  dataset.description += ", in " + counted(groups.size(), "group");
  if (unmatched > 0) file.note(counted(unmatched, "line") + " named no id of the data");
  if (const std::size_t left = by_id.size() - lines.size(); left > 0) {
    file.note("no group is given for " + counted(left, "element"));
  }
}

void for_each_id(TextFile& file, const std::function<bool(std::string_view)>& is_known,
                 const std::function<void(std::string_view)>& visit) {
  Cells cells;
  bool is_first = true;
  while (const auto line = file.next()) {
    std::string_view id = trim(*line);
    // A spreadsheet puts quotes around a cell, and delimiters after it.
    for (const char delimiter : {',', ';'}) {
      if (!is_known(id) && cells.split(id, delimiter) && cells.width() == 1 && is_known(cells[0]))
        id = cells[0];
    }
    if (!is_known(id) && (id.empty() || id.starts_with("# ") || (is_first && lower(id) == "id")))
      continue;
    is_first = false;
    visit(id);
  }
}

void read_given(TextFile& file, Dataset& dataset) {
  const ById by_id = index_of(dataset);
  std::size_t count = 0;
  const auto is_known = [&](std::string_view id) { return by_id.contains(id); };
  for_each_id(file, is_known, [&](std::string_view id) {
    if (!is_known(id)) {
      file.fail(
          fmt::format("no element has the id {}; this file has one id on each line", quote(id)));
    }
    count += std::exchange(by_id.at(id)->given, true) ? 0U : 1U;
  });
  dataset.description += ", " + engine::grouped(count) + " given";
}

void read_side_table(TextFile& file, DataOptions options, Dataset& dataset) {
  options.payload = Payload::anything;
  options.needs_vectors = false;
  options.is_side_table = true;
  options.skip_incomplete = false;
  options.vector_columns.clear();
  Dataset table = read_table(file, options);
  file.note(table.description);
  dataset.is_numbered ? join_by_position(file, table, options, dataset)
                      : join_by_id(file, table, options, dataset);
}

}  // namespace dynsub::formats
