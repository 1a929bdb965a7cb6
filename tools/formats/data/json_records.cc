// Records that another program has exported as JSON: a vector among other fields.

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <simdjson.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/item_cells.h"
#include "tools/formats/data/json_values.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/json.h"
#include "tools/formats/update_log.h"

namespace dynsub::formats {
namespace {

using Json = simdjson::dom::element;

// Whether its first lines have what no log has: a strange field, or no id, and yet no op.
bool has_foreign_records(Source& source) {
  const std::string start = json_start(source.input, std::size_t{1} << 20U);
  const std::size_t second = start.find_first_not_of(" \t\r\n", 1);
  if (start.starts_with('['))
    return source.extension().ends_with("json") || source.extension() == ".jsonl" ||
           (second != start.npos && start[second] == '{');
  if (!start.starts_with('{')) return false;
  if (source.options.names_columns() || !source.options.vector_columns.empty()) return true;
  simdjson::dom::parser parser;
  for (std::size_t at = 0, end = 0; at < start.size(); at = end + 1) {
    end = std::min(start.find_first_of("\r\n", at), start.size());
    const std::string line = start.substr(at, end - at);
    simdjson::dom::object record;
    // A first record that does not end with its line is spread over several, or is very long.
    if (parser.parse(line).get(record) != simdjson::SUCCESS) {
      if (at == 0)
        return line.find("\"op\"") == line.npos &&
               (trim(line) == "{" || source.extension() == ".json");
      continue;
    }
    if (record["op"].error() == simdjson::SUCCESS) return false;
    if (record["id"].error() != simdjson::SUCCESS) return true;
    for (const auto field : record) {
      if (!is_field_of_updates(field.key)) return true;
    }
  }
  return false;
}

class RecordReader {
 public:
  explicit RecordReader(Source& source) : source_(source), options_(source.options) {
    if (options_.vector_columns.size() > 1)
      source.input.fail("a record has one vector, so give one --vector-column");
  }

  Dataset read() {
    simdjson::dom::parser parser;
    for_each_json_value(source_.input, source_.notify, [&](std::string& text, std::uint64_t line) {
      line_ = line;
      text.reserve(text.size() + simdjson::SIMDJSON_PADDING);
      Json value;
      if (const auto error = parser.parse(text).get(value); error != simdjson::SUCCESS) {
        fail(text.find("NaN") != text.npos
                 ? "broken JSON: NaN is not a number that JSON has"
                 : std::string("broken JSON: ") + simdjson::error_message(error));
      }
      if (const auto wrapped = records_within(value)) {
        for (const Json record : *wrapped) read_record(record);
      } else {
        read_record(value);
      }
    });
    if (options_.tags_column && !has_tags_ && !options_.are_columns_optional &&
        !dataset_.elements.empty())
      source_.input.fail("no record has the field " + engine::quote(*options_.tags_column));
    dataset_.is_numbered = numbered_ == dataset_.elements.size();
    dataset_.description = engine::counted(dataset_.elements.size(), "record");
    if (!vector_field_.empty())
      dataset_.description += ", with vectors from " + engine::quote(vector_field_);
    if (numbered_ > 0)
      source_.note(engine::counted(numbered_, "record") +
                   " with no id went by position, from 0; see --id-column");
    if (!ignored_.empty())
      source_.note(fmt::format("these fields are ignored: {}", fmt::join(ignored_, ", ")));
    return std::move(dataset_);
  }

 private:
  // Some put it in a list of its own, and databases give it as text.
  static bool is_vector(Json value) {
    if (value.is_string())
      return std::string_view(value).starts_with('[') &&
             count_numbers_in(std::string_view(value)) > 0;
    return value.at(0).is_number() ||
           (value.at(0).at(0).is_number() && simdjson::dom::array(value).size() == 1);
  }

  // A service answers with {"data": [records], ...}.
  [[nodiscard]] std::optional<simdjson::dom::array> records_within(Json value) const {
    std::optional<simdjson::dom::array> found;
    if (!value.is_object() || reads_only_items(options_.payload)) return found;
    for (const auto field : simdjson::dom::object(value)) {
      if (is_vector(field.value)) return std::nullopt;
      if (!field.value.at(0).is_object()) continue;
      for (const auto inner : simdjson::dom::object(field.value.at(0))) {
        if (!is_vector(inner.value)) continue;
        if (found)
          fail("there are several lists of records, such as " + engine::quote(field.key) +
               "; save one to a file");
        found = simdjson::dom::array(field.value);
        break;
      }
    }
    return found;
  }

  void read_record(Json record) {
    Element element;
    if (record.is_array()) {
      element.vector = read_vector(record, "the record");
    } else {
      if (!record.is_object()) fail("expected a JSON object");
      read_fields(simdjson::dom::object(record), element);
    }
    if (element.id.empty()) {
      element.id = std::to_string(dataset_.elements.size());
      ++numbered_;
    }
    if (const auto first = first_lines_.try_emplace(element.id, line_); !first.second) {
      fail(fmt::format("the id {} is on line {} too; mend it, or give another --id-column",
                       engine::quote(element.id), first.first->second));
    }
    dataset_.elements.push_back(std::move(element));
    dataset_.lines.push_back(line_);
    if (options_.keeps_texts) dataset_.texts.push_back(simdjson::minify(record));
  }

  void read_fields(simdjson::dom::object record, Element& element) {
    const auto op = record["op"];
    if (op.is_string() && record["id"].error() == simdjson::SUCCESS) {
      fail("this has an op, as in an update log, and other records are not those of a log");
    }
    std::vector<std::string> used;
    const auto find = [&](const std::string& name) -> std::optional<Json> {
      Json value;
      const std::size_t dot = std::min(name.find('.'), name.size());
      if (record.at_key(name).get(value) == simdjson::SUCCESS ||
          record.at_key_case_insensitive(name).get(value) == simdjson::SUCCESS) {
        used.push_back(lower(name));
      } else if (dot == name.size() || record[name.substr(0, dot)][name.substr(dot + 1)].get(
                                           value) != simdjson::SUCCESS) {
        return std::nullopt;
      }
      return value.is_null() ? std::nullopt : std::optional(value);
    };
    const auto need = [&](const std::optional<std::string>& name) -> std::optional<Json> {
      const auto value = name ? find(*name) : std::nullopt;
      if (name && !value && !options_.are_columns_optional)
        fail("the record has no field " + engine::quote(*name));
      return value;
    };
    if (const auto id = options_.id_column ? need(options_.id_column) : find("id"))
      element.id = read_name(*id);
    if (const auto group = need(options_.group_column)) element.group = read_name(*group);
    if (const auto score = need(options_.score_column))
      element.score = read_number(*score, "the score");
    if (const auto size = need(options_.size_column)) element.size = read_number(*size, "the size");
    if (const auto weight = need(options_.weight_column))
      element.weight = read_number(*weight, "the weight");
    if (const auto given = options_.given_column ? find(*options_.given_column) : std::nullopt) {
      element.given =
          given->is_bool() ? bool(*given) : read_number(*given, "the mark of a given record") != 0;
    }
    if (const auto tags = options_.tags_column ? find(*options_.tags_column) : std::nullopt) {
      element.tags = read_tags(*tags);
      has_tags_ = true;
    }
    const bool wants_items = reads_only_items(options_.payload);
    const auto items = options_.items_column ? need(options_.items_column)
                       : wants_items         ? find("items")
                                             : std::nullopt;
    if (items) read_items(*items, element.items);
    if (wants_items && !items)
      fail("the objective reads items; name their field with --items-column");
    if (options_.payload == Payload::vector || options_.needs_vectors ||
        (!items && options_.payload != Payload::nothing)) {
      if (vector_field_.empty()) vector_field_ = choose_vector_field(record);
      const auto vector = find(vector_field_);
      if (!vector) fail("the record has no field " + engine::quote(vector_field_));
      element.vector = read_vector(*vector, engine::quote(vector_field_));
    }
    constexpr std::size_t most_listed = 20;
    for (const auto field : record) {
      if (ignored_.size() < most_listed && std::ranges::count(used, lower(field.key)) == 0)
        ignored_.insert(engine::quote(field.key));
    }
  }

  [[nodiscard]] std::string choose_vector_field(simdjson::dom::object record) const {
    if (!options_.vector_columns.empty()) return options_.vector_columns.front();
    std::vector<std::string> all;
    std::vector<std::string> likely;
    const auto consider = [&](const std::string& key, Json value, bool is_nested) {
      const std::string name = lower(key);
      const bool is_likely = name.find("emb") != name.npos || name.find("vec") != name.npos;
      if (std::ranges::count(options_.ignored_columns, key) > 0) return;
      if (is_likely && (is_vector(value) || value.is_null() || value.is_array()))
        likely.push_back(key);
      const bool is_other = name.ends_with("ids") || name.ends_with("mask") ||
                            name.ends_with("tokens") || name.ends_with("box");
      if (is_vector(value) && !is_nested && !is_other) all.push_back(key);
    };
    for (const auto field : record) {
      consider(std::string(field.key), field.value, /*is_nested=*/false);
      if (!field.value.is_object()) continue;
      for (const auto inner : simdjson::dom::object(field.value)) {
        consider(fmt::format("{}.{}", field.key, inner.key), inner.value, /*is_nested=*/true);
      }
    }
    if (likely.empty()) likely = all;
    if (likely.empty())
      fail("no field of the record is a list of numbers; see --vector-column and --items-column");
    if (likely.size() == 1) return likely.front();
    fail(fmt::format("{} and {} could both be the vector; give --vector-column",
                     engine::quote(likely[0]), engine::quote(likely[1])));
  }

  [[nodiscard]] std::vector<float> read_vector(Json value, const std::string& name) const {
    simdjson::dom::array list;
    if (value.is_string()) {
      simdjson::dom::parser parser;
      if (parser.parse(std::string(std::string_view(value))).get(list) != simdjson::SUCCESS)
        fail(name + " must be a list of numbers");
      return read_entries(list, name);
    }
    if (value.get(list) != simdjson::SUCCESS) fail(name + " must be a list of numbers");
    return read_entries(
        list.size() == 1 && list.at(0).is_array() ? simdjson::dom::array(list.at(0)) : list, name);
  }

  [[nodiscard]] std::vector<float> read_entries(simdjson::dom::array list,
                                                const std::string& name) const {
    std::vector<float> vector;
    vector.reserve(list.size());
    for (const Json entry : list) {
      const auto narrow = entry.is_number() ? as_float(double(entry)) : std::nullopt;
      if (!narrow)
        fail(fmt::format("entry {} of {} is not a finite 32-bit number", vector.size() + 1, name));
      vector.push_back(*narrow);
    }
    return vector;
  }

  void read_items(Json value, std::vector<Item>& items) const {
    std::string_view text;
    const std::string complaint =
        value.get(text) == simdjson::SUCCESS
            ? read_item_cell(text, options_.items_separator.value_or(usual_item_separator(text)),
                             items)
            : read_json_items(simdjson::minify(value), items);
    if (!complaint.empty()) fail(complaint);
  }

  // A data frame writes 17.0 for 17 in a column that has gaps.
  [[nodiscard]] std::vector<std::string> read_tags(Json value) const {
    if (value.is_double()) return {json_number(double(value))};
    if (value.is_number()) return {read_name(value)};
    if (!value.is_string() && !value.is_array()) fail("tags must be a list of names, or one name");
    std::vector<Item> items;
    read_items(value, items);
    return names_of(std::move(items));
  }

  [[nodiscard]] std::string read_name(Json value) const {
    if (value.is_string()) return std::string(std::string_view(value));
    if (value.is_array() || value.is_object())
      fail("an id or a group must be a string or a number");
    return simdjson::minify(value);
  }

  [[nodiscard]] double read_number(Json value, const std::string& name) const {
    if (!value.is_number()) fail(name + " must be a number");
    return double(value);
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw BadInput(fmt::format("{}:{}: {}", source_.input.name(), line_, cause));
  }

  Source& source_;
  const DataOptions& options_;
  std::uint64_t line_ = 0;
  std::string vector_field_;
  std::size_t numbered_ = 0;
  bool has_tags_ = false;
  absl::btree_set<std::string> ignored_;
  absl::flat_hash_map<std::string, std::uint64_t> first_lines_;  // Of each id.
  Dataset dataset_;
};

}  // namespace

FormatEntry json_format() {
  return {.format = Format::json,
          .evidence = Evidence::first_bytes,
          .fits = has_foreign_records,
          .read = [](Source& source) { return RecordReader(source).read(); },
          .has_columns = true};
}

}  // namespace dynsub::formats
