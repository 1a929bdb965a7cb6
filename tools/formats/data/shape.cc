// Tells edges, sets and a table apart, from a file's name, its first lines, the flags and the
// objective.

#include <algorithm>
#include <array>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_names.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/data/table_layout.h"

namespace dynsub::formats {
namespace {

// A table of vectors may well have a source and a target among its columns, and an id or two.
bool has_edge_headings(std::span<const std::string_view> lines, Payload payload) {
  if (lines.empty() || payload == Payload::vector) return false;
  const PairDelimiter delimiters(lines);
  Cells last;
  last.split(lines.back(), delimiters.of(lines.back()));
  const bool wants_graph =
      reads_only_items(payload) ||
      (payload == Payload::anything &&
       (last.size() < 4 || !std::all_of(last.begin() + 1, last.end(), looks_like_number)));
  Cells cells;
  return std::ranges::any_of(lines.first(std::min<std::size_t>(3, lines.size())), [&](auto line) {
    cells.split(line, delimiters.of(line));
    if (const auto ends = find_end_columns(cells)) {
      if (ends->from < 2 && ends->to == ends->from + 1) return true;
      return wants_graph && std::max(ends->from, ends->to) < last.size() &&
             looks_like_number(last[ends->from]) == looks_like_number(last[ends->to]);
    }
    const auto kinds = find_two_kinds(cells);
    return kinds && (reads_only_items(payload) ||
                     (payload == Payload::anything && kinds->columns.to <= 2 && cells.size() <= 5));
  });
}

// Such as "TID,items".
bool has_heading_of_items(std::span<const std::string_view> lines) {
  Cells cells;
  return !lines.empty() && cells.split(lines.front(), detect_delimiter(lines)) &&
         cells.size() > 1 && std::ranges::count(cells, "items", lower) == 1;
}

// As OR-Library has its p-median problems: "nodes edges p", and then that many edges.
bool has_counted_edges(TextFile& file) {
  const std::vector<std::string_view> lines = file.sample_content();
  constexpr std::size_t telling_lines = 10;
  Cells cells;
  if (lines.size() < telling_lines || !cells.split(lines.front(), ' ') || cells.size() != 3)
    return false;
  const std::uint64_t nodes = whole_number(cells[0]).value_or(0);
  const std::uint64_t edges = whole_number(cells[1]).value_or(0);
  const auto is_edge = [&](std::string_view line) {
    return cells.split(line, ' ') && cells.size() == 3 &&
           std::max(whole_number(cells[0]).value_or(UINT64_MAX),
                    whole_number(cells[1]).value_or(UINT64_MAX)) <= nodes;
  };
  return std::all_of(lines.begin() + 1, lines.end(), is_edge) && edges + 1 >= lines.size() &&
         file.look(edges) && trim(file.look(edges + 1).value_or("")).empty();
}

// As in a program, or in some nested format.
bool is_lone_bracket(std::string_view line) {
  return line.find_first_not_of("[]{}(),; ") == line.npos && line.find_first_of("]}") != line.npos;
}

Format format_by_lines(TextFile& file, const DataOptions& options, bool is_named_table) {
  std::vector<std::string_view> lines = file.sample_content();
  if (lines.empty()) return Format::sets;
  // A title, a header or a line of counts may have any shape.
  const std::size_t doubtful = std::min<std::size_t>(lines.size() / 2, lines.size() > 5 ? 3 : 1);
  lines.erase(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(doubtful));
  std::array<std::size_t, 5> lines_with{};  // By their number of cells, up to 4 or more.
  std::size_t with_fractions = 0;
  std::size_t unlike_edges = 0;
  std::size_t with_lists = 0;
  const auto is_fraction = [](std::string_view cell) {
    return looks_like_number(cell) && cell.find('.') != cell.npos && !cell.ends_with(".0");
  };
  const auto is_list = [](std::string_view cell) {
    return is_bracketed(cell) &&
           (cell.find_first_of(",'\"") != cell.npos || count_numbers_in(cell) > 0 || cell == "[]");
  };
  const PairDelimiter delimiters(lines);
  Cells cells;
  for (const std::string_view line : lines) {
    cells.split_loosely(line, options.delimiter.value_or(delimiters.of(line)));
    with_lists += std::ranges::any_of(cells, is_list) ? 1U : 0U;
    ++lines_with[std::min<std::size_t>(cells.size(), 4)];
    if (cells.size() < 2) continue;
    with_fractions += is_fraction(cells[0]) || is_fraction(cells[1]) ? 1U : 0U;
    const bool has_words_for_weight = cells.size() > 2 && !looks_like_number(cells[2]);
    unlike_edges +=
        has_words_for_weight || looks_like_number(cells[0]) != looks_like_number(cells[1]) ? 1U
                                                                                           : 0U;
  }
  const auto is_most = [&](std::size_t count) {
    return 10 * count >= 9 * (lines.size() - lines_with[0]);
  };
  const bool wants_items = reads_only_items(options.payload);
  if (is_named_table && is_most(with_lists)) return Format::table;
  if ((is_most(lines_with[2]) || is_most(lines_with[3])) &&
      !(is_named_table && is_most(unlike_edges))) {
    const bool is_numeric =
        options.payload == Payload::features || (with_fractions > 0 && !wants_items);
    return is_numeric ? Format::table : Format::edges;
  }
  const Agreement agreement =
      agreement_on(lines, options.delimiter.value_or(detect_delimiter(lines)));
  if (is_most(agreement.lines) && !wants_items) return Format::table;
  if (is_most(agreement.lines) && detect_layout(file, options, /*is_quiet=*/true).has_weights)
    return Format::table;
  if (!is_most(agreement.lines) && lines_with[4] > 0 && !is_named_table &&
      std::ranges::none_of(lines, is_lone_bracket))
    return Format::sets;
  file.input().fail(is_named_table
                        ? "name the column of items with --items-column, or those of the nodes "
                          "with --ends-columns, or give --format edges, sets or table"
                        : "cannot tell what its lines are; give --format edges, sets or table");
}

}  // namespace

Format format_by_shape(Source& source, bool is_named_table) {
  TextFile& file = source.text();
  const DataOptions& options = source.options;
  const std::string extension = source.extension();
  if (options.names_columns(/*but_for_ids=*/extension == ".sets") ||
      !options.vector_columns.empty())
    return Format::table;
  if (extension == ".sets") return Format::sets;
  if (extension == ".edges" || extension == ".edgelist" || extension == ".mtx" ||
      options.directed || options.weighted || options.forest || options.bipartite == true ||
      options.ends_columns || !konect_kind(file).empty() ||
      has_edge_headings(file.sample_content(), options.payload)) {
    return Format::edges;
  }
  if (options.payload == Payload::vector && has_counted_edges(file)) {
    file.input().fail(
        "this looks like a graph, whose first line counts its nodes and edges, and the "
        "objective reads vectors; give --format table if the lines are points");
  }
  if (options.payload == Payload::vector ||
      (is_named_table && has_heading_of_items(file.sample_content())) ||
      (is_named_table && !reads_only_items(options.payload) && !file.sample_content().empty()))
    return Format::table;
  file.settle_hashtags(options.hashtags);
  return format_by_lines(file, options, is_named_table || source.has_fields);
}

}  // namespace dynsub::formats
