// Sets: a list of names on each line, perhaps after the line's own id.

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_names.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

class SetReader {
 public:
  explicit SetReader(Source& source)
      : source_(source), file_(source.text()), options_(source.options) {
    file_.settle_hashtags(options_.hashtags);
    const std::optional<char> stated = file_.stated_delimiter();
    if (stated) {
      file_.rewrite([](std::string_view line, std::uint64_t number) {
        return std::string(number == 1 ? "" : line);
      });
    }
    delimiter_ =
        options_.delimiter.value_or(stated ? *stated : list_delimiter(file_.sample_content()));
  }

  Dataset read() {
    const std::optional<std::size_t> id_column = read_header();
    while (const auto line = file_.next_row()) read_set(*line, id_column);
    dataset_.is_numbered = !id_column;
    if (!id_column && options_.id_column != "none") judge_first_names();
    describe();
    return std::move(dataset_);
  }

 private:
  // Under this many lines, their first names may follow a pattern by chance.
  static constexpr std::size_t telling_lines = 8;

  static bool names_the_rows(std::string_view heading) {
    return heading.empty() || is_like_an_id(heading) || may_number_rows(heading);
  }

  // Such as "Item 1,Item 2" or ",0,1,2", above lines that have no such names.
  bool has_numbered_header() {
    const std::vector<std::string_view> lines = file_.sample_content();
    if (lines.size() < 2 || !cells_.split(lines[0], delimiter_) || cells_.width() < 3) return false;
    const auto stem_of = [](std::string_view name) {
      return lower(name.substr(0, name.find_last_not_of("0123456789") + 1));
    };
    const std::size_t start = names_the_rows(cells_[0]) ? 1 : 0;
    const std::size_t width = cells_.width();
    const std::string stem = stem_of(cells_[start]);
    const std::uint64_t first = cells_[start].substr(stem.size()) == "0" ? 0 : 1;
    for (std::size_t i = start; i < width; ++i) {
      if (lower(cells_[i]) != stem + std::to_string(first + i - start)) return false;
    }
    const bool is_heading = stem.empty() || stem == "v" || stem.starts_with("item") ||
                            stem.starts_with("product") || stem.starts_with("col");
    return is_heading && std::all_of(lines.begin() + 1, lines.end(), [&](std::string_view line) {
             if (!cells_.split(line, delimiter_)) return true;
             return cells_.width() <= width &&
                    std::none_of(cells_.begin() + static_cast<std::ptrdiff_t>(start), cells_.end(),
                                 [&](std::string_view name) {
                                   return !name.empty() && stem_of(name) == stem;
                                 });
           });
  }

  std::optional<std::size_t> read_header() {
    const auto& name = options_.id_column;
    const std::uint64_t number = name ? whole_number(*name).value_or(0) : 0;
    const bool is_by_name = name && number == 0 && name != "none" && !options_.are_columns_optional;
    if (is_by_name && name == "0" && !options_.header)
      file_.input().fail("--id-column 0: the columns are numbered from 1");
    const bool is_guessed = !options_.header && !is_by_name && has_numbered_header();
    if (options_.header.value_or(is_by_name || is_guessed))
      cells_.split(file_.next_content().value_or(""), delimiter_);
    if (is_guessed) {
      file_.note(fmt::format("line {} is taken as a header; see --no-header", file_.number()));
      if (!name && names_the_rows(cells_[0])) return 0;
    }
    if (!is_by_name) return number > 0 ? std::optional(number - 1) : std::nullopt;
    const auto found = std::ranges::find(cells_, lower(*name), lower);
    if (found != cells_.end()) return found - cells_.begin();
    file_.input().fail("--id-column " + engine::quote(*name) +
                       ": no header has that; give the column's number, from 1");
  }

  void read_set(std::string_view line, std::optional<std::size_t> id_column) {
    if (!id_column || !cells_.split(line, delimiter_)) cells_.split_loosely(line, delimiter_);
    if (cells_.width() == 0) return;
    Element element{.id = id_column ? read_id(*id_column) : std::to_string(dataset_.next_row())};
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (i != id_column && !cells_[i].empty()) element.items.emplace_back(std::string(cells_[i]));
    }
    if (dataset_.elements.empty()) begins_with_gap_ = line.starts_with(delimiter_);
    dataset_.elements.push_back(std::move(element));
    dataset_.lines.push_back(file_.number());
    if (options_.keeps_texts) dataset_.texts.emplace_back(line);
  }

  std::string read_id(std::size_t column) {
    if (column >= cells_.size() || cells_[column].empty())
      file_.fail(fmt::format("column {} has no id; see --id-column", column + 1));
    const auto first = first_lines_.try_emplace(std::string(cells_[column]), file_.number());
    if (first.second) return first.first->first;
    file_.fail(fmt::format("the id {} is on line {} too; mend it, or give another --id-column",
                           engine::quote(cells_[column]), first.first->second));
  }

  // Whether the sets begin with 0, 1, 2 and so on, or with 1, 2, 3.
  static bool are_counted(std::span<const Element> sets) {
    if (sets.size() < 3) return false;
    const std::size_t first = sets[0].items[0].name == "1" ? 1 : 0;
    for (std::size_t i = 0; i < sets.size(); ++i) {
      if (sets[i].items[0].name != std::to_string(first + i)) return false;
    }
    return true;
  }

  // Whether each line begins with a name of its own, and the rest are those same names.
  static bool look_like_neighbours(std::span<const Element> sets) {
    absl::flat_hash_map<std::string, bool> is_listed;
    for (const Element& set : sets) {
      const std::string& first = set.items[0].name;
      if (!is_listed.emplace(first.substr(0, first.find_last_not_of(':') + 1), false).second)
        return false;
    }
    std::size_t listed = 0;
    absl::flat_hash_set<std::string> strangers;
    for (const Element& set : sets) {
      for (const Item& item : std::span(set.items).subspan(1)) {
        const auto found = is_listed.find(item.name);
        if (found == is_listed.end()) strangers.insert(item.name);
        if (found != is_listed.end() && !std::exchange(found->second, true)) ++listed;
      }
    }
    return sets.size() > 2 && 2 * listed >= sets.size() && 4 * strangers.size() <= listed;
  }

  void judge_first_names() {
    const std::span<const Element> sets = dataset_.elements;
    if (sets.empty()) return;
    const bool has_header = !options_.header && are_counted(sets.subspan(1)) &&
                            (begins_with_gap_ || !whole_number(sets[0].items[0].name));
    const std::span<const Element> rows = sets.subspan(has_header ? 1 : 0);
    if (look_like_neighbours(rows)) return doubt_neighbours();
    const auto has_word = [](const Element& set) {
      return std::ranges::any_of(set.items,
                                 [](const Item& one) { return !whole_number(one.name); });
    };
    const bool may_be_items = rows.size() < telling_lines || source_.extension() == ".sets";
    if (!are_counted(rows) || (may_be_items && std::ranges::none_of(rows, has_word))) return;
    if (has_header) {
      file_.note(fmt::format("line {} is taken as a header", dataset_.lines.front()));
      dataset_.elements.erase(dataset_.elements.begin());
      dataset_.lines.erase(dataset_.lines.begin());
      if (options_.keeps_texts) dataset_.texts.erase(dataset_.texts.begin());
    }
    for (Element& set : dataset_.elements) {
      set.id = std::move(set.items[0].name);
      set.items.erase(set.items.begin());
    }
    file_.note(
        "column 1 counts the lines, so it is taken for their ids; give --id-column none if it has "
        "items");
  }

  // Lines that are numbered from 0 cover the same either way, and have the same ids.
  void doubt_neighbours() const {
    const std::span<const Element> sets = dataset_.elements;
    const bool needs_graph = options_.payload == Payload::arcs;
    const bool is_same = are_counted(sets) && sets[0].items[0].name == "0" && !needs_graph;
    const bool is_asked_for = options_.format || source_.extension() == ".sets";
    if (!is_asked_for && !is_same && (needs_graph || sets.size() >= telling_lines)) {
      file_.input().fail(
          "this looks like an adjacency list, with a node and then its neighbours on each line; "
          "give --format adjlist if it is one, and --format sets if not");
    }
    if (!is_asked_for || are_counted(sets)) {
      file_.note(
          "the first name on each line is taken as an item; give --format adjlist if this "
          "is an adjacency list, or --format sets --id-column 1 if it is the line's id");
    }
  }

  void describe() {
    std::size_t items = 0;
    for (const Element& set : dataset_.elements) items += set.items.size();
    dataset_.description = fmt::format(
        "{}, with {} in all, split at {}", engine::counted(dataset_.elements.size(), "set"),
        engine::counted(items, "item"),
        delimiter_ == ' ' ? "spaces" : engine::quote({&delimiter_, 1}));
    const auto has_comma = [](std::string_view line) { return line.find(',') != line.npos; };
    if (delimiter_ == ' ' && !options_.delimiter &&
        std::ranges::any_of(file_.sample_content(), has_comma)) {
      file_.note("some items have commas in them; give --delimiter , if those stand between items");
    }
  }

  const Source& source_;
  TextFile& file_;
  const DataOptions& options_;
  char delimiter_;
  Cells cells_;
  bool begins_with_gap_ = false;  // As a data frame's header does, above its index.
  absl::flat_hash_map<std::string, std::uint64_t> first_lines_;  // Of each id.
  Dataset dataset_;
};

}  // namespace

FormatEntry sets_format() {
  return {.format = Format::sets, .evidence = Evidence::shape, .read = [](Source& source) {
            return SetReader(source).read();
          }};
}

}  // namespace dynsub::formats
