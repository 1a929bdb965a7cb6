#include "tools/formats/data/item_cells.h"

#include <simdjson.h>

#include <algorithm>
#include <optional>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/lines.h"

namespace dynsub::formats {
namespace {

// Takes a string in either kind of quotes off the front.
std::string take_as_json_string(std::string_view& text) {
  const char quote = text.front();
  std::string json = "\"";
  std::size_t at = 1;
  for (; at < text.size() && text[at] != quote; ++at) {
    if (text[at] == '\\' && at + 1 < text.size()) {
      ++at;
      json += text[at] == '\'' ? "'" : text[at] == 'x' ? "\\u00" : std::string{'\\', text[at]};
    } else {
      json += text[at] == '"' ? "\\\"" : text[at] == '\n' ? "\\n" : std::string(1, text[at]);
    }
  }
  text.remove_prefix(std::min(text.size(), at + 1));
  return json + '"';
}

// Nothing for a flat list or set. Python's and others' ways of printing become JSON's.
std::optional<std::string> nested_as_json(std::string_view text) {
  const std::string_view inside = trim(text.substr(1));
  const bool is_map = text.starts_with('{');
  bool is_nested = !is_map;
  const bool has_pairs =
      inside.find_first_of("[(") == 0 && inside.find(',') < inside.find_first_of("])");
  if (!is_map && !inside.starts_with('{') && !has_pairs) return std::nullopt;
  std::string json;
  while (!(text = trim(text)).empty()) {
    const std::size_t mark = std::string_view("{}[](),:=").find(text.front());
    if (mark != text.npos) {
      json += "{}[][],::"[mark];
      is_nested = is_nested || json.back() == ':';
      text.remove_prefix(1);
    } else if (text.front() == '"' || text.front() == '\'') {
      json += take_as_json_string(text);
    } else if (const std::size_t close = text.starts_with("np.") ? text.find(')') : 0;
               close != 0 && close != text.npos && text.find('(') < close) {
      json += text.substr(0, close).substr(text.find('(') + 1);  // As in np.float64(0.5).
      text.remove_prefix(close + 1);
    } else {
      const std::size_t end = std::min(text.find_first_of("{}[](),:="), text.size());
      const std::string_view word = trim(text.substr(0, end));
      text.remove_prefix(end);
      const bool is_key = text.starts_with(':') || text.starts_with('=');
      json += !is_key && looks_like_number(word) ? std::string(word) : engine::json_string(word);
    }
  }
  return is_nested ? std::optional(json) : std::nullopt;
}

void read_quoted_items(std::string_view text, std::vector<Item>& items) {
  for (std::size_t open = 0; open != text.npos;) {
    const std::size_t close = text.find(text[open], open + 1);
    if (close == text.npos) return;
    items.emplace_back(std::string(text.substr(open + 1, close - open - 1)));
    open = text.find_first_of("'\"", close + 1);
  }
}

std::optional<std::string> name_in(simdjson::simdjson_result<simdjson::dom::element> value) {
  if (std::string_view text; value.get(text) == simdjson::SUCCESS) return std::string(text);
  if (std::int64_t number = 0; value.get(number) == simdjson::SUCCESS)
    return std::to_string(number);
  return std::nullopt;
}

std::optional<Item> item_in(simdjson::dom::element entry) {
  std::optional<std::string> name = name_in(simdjson::dom::element(entry));
  double weight = 1;
  if (entry.is_array()) {
    if (simdjson::dom::array(entry).size() != 2 || entry.at(1).get(weight) != simdjson::SUCCESS)
      return std::nullopt;
    name = name_in(entry.at(0));
  } else if (entry.is_object()) {
    for (const char* key : {"name", "label", "title", "id"}) {
      if (!name) name = name_in(entry[key]);
    }
    for (const char* key : {"score", "weight"}) {
      if (entry[key].error() == simdjson::SUCCESS && entry[key].get(weight) != simdjson::SUCCESS)
        return std::nullopt;
    }
  }
  return name ? std::optional(Item(*name, weight)) : std::nullopt;
}

}  // namespace

std::string read_json_items(const std::string& json, std::vector<Item>& items) {
  simdjson::dom::parser parser;
  simdjson::dom::element root;
  if (parser.parse(json).get(root) != simdjson::SUCCESS || !(root.is_object() || root.is_array())) {
    return "the items are neither a list nor a map of weights";
  }
  if (root.is_object()) {
    for (const auto [name, weight] : simdjson::dom::object(root)) {
      if (!weight.is_number())
        return "the items are an object, whose " + engine::quote(name) +
               " has no number as its weight";
      items.emplace_back(std::string(name), double(weight));
    }
    return "";
  }
  for (const simdjson::dom::element entry : simdjson::dom::array(root)) {
    const auto item = item_in(entry);
    if (!item)
      return "an item must be a name, a pair of a name and a weight, or an object with a name, "
             "label, title or id";
    items.push_back(*item);
  }
  return "";
}

std::string read_item_cell(std::string_view cell, char separator, std::vector<Item>& items) {
  if (cell.starts_with("Counter({") && cell.ends_with(')')) cell = cell.substr(8, cell.size() - 9);
  // Python and R print a list as ['a', 'b'], ['a' 'b'], {'a'}, ('a',), [1, 2] or c("a", "b").
  const std::string_view inside =
      cell.substr(std::min<std::size_t>(cell.size(), cell.starts_with("c(") ? 2 : 1));
  const bool is_bracketed = (cell.starts_with('[') && cell.ends_with(']')) ||
                            (cell.starts_with('{') && cell.ends_with('}'));
  if (const auto json = is_bracketed ? nested_as_json(cell) : std::nullopt)
    return read_json_items(*json, items);
  const bool is_enclosed =
      is_bracketed || ((cell.starts_with('(') || cell.starts_with("c(")) && cell.ends_with(')'));
  if (is_enclosed && (inside.starts_with('\'') || inside.starts_with('"'))) {
    read_quoted_items(inside, items);
    return "";
  }
  if (is_bracketed) {
    separator = cell.find(',') != cell.npos || cell.starts_with('{') ? ',' : ' ';
    cell = cell.substr(1, cell.size() - 2);
  }
  Cells names;
  names.split_loosely(cell, separator);
  for (const std::string_view name : names) items.emplace_back(std::string(name));
  return "";
}

std::vector<std::string> names_of(std::vector<Item> items) {
  std::erase_if(items, [](const Item& item) { return item.weight == 0; });
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), [](Item& item) { return std::move(item.name); });
  return names;
}

char usual_item_separator(std::string_view cells) {
  for (const char separator : {'|', ';', ','}) {
    if (cells.find(separator) != cells.npos) return separator;
  }
  return '|';
}

}  // namespace dynsub::formats
