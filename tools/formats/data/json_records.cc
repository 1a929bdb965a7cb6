// Records that another program has exported as JSON: a vector among other fields.

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <simdjson.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/item_cells.h"
#include "tools/formats/data/json_exports.h"
#include "tools/formats/data/json_fields.h"
#include "tools/formats/data/json_values.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/json.h"
#include "tools/formats/update_log.h"

namespace dynsub::formats {
namespace {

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
               (trim(line) == "{" || source.extension() == ".json" ||
                (end == start.size() && outer_lists_of(start).has("embeddings")));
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
  explicit RecordReader(Source& source) : source_(source), options_(source.options) {}

  Dataset read() {
    // Whether a value is the only one shows at the next.
    std::string held;
    std::uint64_t held_line = 0;
    std::size_t values = 0;
    for_each_json_value(source_.input, source_.notify, [&](std::string& text, std::uint64_t line) {
      if (values++ > 0) take_value(held, held_line, /*is_sole=*/false);
      held.swap(text);
      held_line = line;
    });
    if (values > 0) take_value(held, held_line, values == 1);
    if (!are_fields_chosen_) read_first_records();
    if (options_.tags_column && !has_tags_ && !options_.are_columns_optional &&
        !dataset_.elements.empty())
      source_.input.fail("no record has the field " + engine::quote(*options_.tags_column));
    dataset_.is_numbered = numbered_ == dataset_.elements.size();
    dataset_.description = engine::counted(dataset_.elements.size(), "record");
    if (vector_fields_.size() == 1)
      dataset_.description += ", with vectors from " + engine::quote(vector_fields_[0]);
    if (vector_fields_.size() > 1)
      dataset_.description += fmt::format(", with vectors from {} fields", vector_fields_.size());
    if (items_field_ && !options_.items_column)
      dataset_.description += ", with items from " + engine::quote(*items_field_);
    if (numbered_ > 0)
      source_.note(engine::counted(numbered_, "record") +
                   " with no id went by position, from 0; see --id-column");
    if (!ignored_.empty())
      source_.note(fmt::format("these fields are ignored: {}", fmt::join(ignored_, ", ")));
    return std::move(dataset_);
  }

 private:
  struct HeldRecord {
    std::string text;
    std::uint64_t line;
    const char* id_field;
  };

  void take_value(std::string& text, std::uint64_t line, bool is_sole) {
    line_ = line;
    text.reserve(text.size() + simdjson::SIMDJSON_PADDING);
    Json value;
    if (const auto error = parser_.parse(text).get(value); error != simdjson::SUCCESS) {
      fail(text.find("NaN") != text.npos
               ? "broken JSON: NaN is not a number that JSON has"
               : std::string("broken JSON: ") + simdjson::error_message(error));
    }
    if (reads_only_items(options_.payload)) return take_record(value, "id");
    for_each_record_in(
        value, is_sole,
        {[&](Json record, const char* id_field) { take_record(record, id_field); },
         [&](const std::string& cause) { fail(cause); },
         [&](const std::string& message) { source_.note(message); }, options_.vector_columns});
  }

  void take_record(Json record, const char* id_field) {
    constexpr std::size_t sample = 200;
    if (are_fields_chosen_) return read_record(record, id_field);
    survey_.add(record);
    first_records_.push_back({simdjson::minify(record), line_, id_field});
    if (first_records_.size() == sample) read_first_records();
  }

  void read_first_records() {
    are_fields_chosen_ = true;
    simdjson::dom::parser parser;
    bool needs_fields = true;
    for (const HeldRecord& record : std::exchange(first_records_, {})) {
      line_ = record.line;
      if (record.text.starts_with('{') && std::exchange(needs_fields, false))
        choose_fields(record.id_field);
      read_record(parser.parse(record.text), record.id_field);
    }
  }

  void choose_fields(const char* id_field) {
    std::vector<std::string> named = options_.ignored_columns;
    for (const auto& name : {options_.group_column, options_.score_column, options_.size_column,
                             options_.weight_column, options_.given_column, options_.items_column,
                             options_.tags_column}) {
      if (name) named.push_back(*name);
    }
    named.push_back(options_.id_column.value_or(id_field));
    const std::vector<FreeColumn> columns = survey_.columns(named);
    Needs needs = needs_of(options_);
    items_field_ = options_.items_column;
    if (!items_field_ && needs.items &&
        std::ranges::count(columns, "items", [](auto& one) { return lower(one.name); }) > 0)
      items_field_ = "items";
    const bool wants_vector =
        needs.vector || (!needs.items && !items_field_ && options_.payload != Payload::nothing);
    needs.items = needs.items && !items_field_;
    if (wants_vector) vector_fields_ = options_.vector_columns;
    if (!needs.items && (!wants_vector || !vector_fields_.empty())) return;
    if (items_field_) needs.vector = true;
    take_roles(choose_roles(columns, needs,
                            [&](std::size_t i) { return survey_.pattern_of(columns[i].name); }),
               columns, needs);
  }

  // Records have many fields that are about something else, so a weak sign does not count here.
  void take_roles(const Roles& roles, std::span<const FreeColumn> columns, Needs needs) {
    const auto name = [&](std::size_t i) { return engine::quote(columns[i].name); };
    if (roles.items.size() == 1 && columns[roles.items[0]].kind == ColumnKind::items)
      items_field_ = columns[roles.items[0]].name;
    if (needs.items && !items_field_)
      fail("the objective reads items; name their field with --items-column");
    if (!vector_fields_.empty() || (items_field_ && !needs.vector)) return;
    if (roles.doubt == Roles::Doubt::which_vector) {
      fail(fmt::format("{} and {} could both be the vector; give --vector-column",
                       name(roles.vector[0]), name(roles.vector[1])));
    }
    if (roles.source == Roles::Source::odd_list ||
        (roles.source == Roles::Source::numbers && roles.vector.size() < 2))
      fail("no field of the record is a list of numbers; see --vector-column and --items-column");
    for (const std::size_t i : roles.vector) vector_fields_.push_back(columns[i].name);
    for (const std::size_t i : roles.labels)
      source_.note(name(i) +
                   " is read as one of the numbers; see --ignore-column and --group-column");
  }

  void read_record(Json record, const char* id_field) {
    Element element;
    if (record.is_array()) {
      read_vector(record, "the record", element.vector);
    } else {
      if (!record.is_object()) fail("expected a JSON object");
      if (!read_fields(simdjson::dom::object(record), id_field, element))
        return dataset_.skipped.push_back(dataset_.next_row());
    }
    if (element.id.empty()) {
      element.id = std::to_string(dataset_.next_row());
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

  // Returns false for a record that has a gap, if those are to be skipped.
  bool read_fields(simdjson::dom::object record, const char* id_field, Element& element) {
    const auto op = record["op"];
    if (op.is_string() && record["id"].error() == simdjson::SUCCESS) {
      fail("this has an op, as in an update log, and other records are not those of a log");
    }
    absl::flat_hash_set<std::string> used;
    const auto find = [&](const std::string& name) -> std::optional<Json> {
      Json value;
      const std::size_t dot = std::min(name.find('.'), name.size());
      if (record.at_key(name).get(value) == simdjson::SUCCESS ||
          record.at_key_case_insensitive(name).get(value) == simdjson::SUCCESS) {
        used.insert(lower(name));
      } else if (dot == name.size() || record[name.substr(0, dot)][name.substr(dot + 1)].get(
                                           value) != simdjson::SUCCESS) {
        return std::nullopt;
      }
      return value.is_null() ? std::nullopt : std::optional(value);
    };
    bool has_gap = false;
    const auto meet_gap = [&](const std::string& name) {
      has_gap = true;
      if (!options_.skip_incomplete)
        fail("the record has no field " + engine::quote(name) +
             ", or only null there; see --skip-incomplete");
    };
    const auto need = [&](const std::optional<std::string>& name) -> std::optional<Json> {
      const auto value = name ? find(*name) : std::nullopt;
      if (name && !value && !options_.are_columns_optional) meet_gap(*name);
      return value;
    };
    if (const auto id = options_.id_column ? need(options_.id_column) : find(id_field))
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
    if (const auto items = need(items_field_)) read_items(*items, element.items);
    // Searching for each of many would take the square of their number.
    absl::flat_hash_map<std::string, Json> by_name;
    if (vector_fields_.size() >= wide_vector) {
      for (const auto field : record) {
        if (!field.value.is_null()) by_name.emplace(field.key, field.value);
      }
    }
    for (const std::string& name : vector_fields_) {
      const auto known = by_name.find(name);
      if (known != by_name.end()) used.insert(lower(name));
      std::optional<Json> value = known != by_name.end() ? known->second : find(name);
      if (options_.skip_incomplete && value && value->is_array() &&
          simdjson::dom::array(*value).size() == 0)
        value.reset();
      value ? read_vector(*value, name, element.vector) : meet_gap(name);
    }
    constexpr std::size_t most_listed = 20;
    for (const auto field : record) {
      if (ignored_.size() < most_listed && !used.contains(lower(field.key)))
        ignored_.insert(engine::quote(field.key));
    }
    return !has_gap;
  }

  // Appends a list, or one number of several.
  void read_vector(Json value, const std::string& name, std::vector<float>& vector) const {
    const auto subject = [&] { return name == "the record" ? name : engine::quote(name); };
    if (vector_fields_.size() > 1 && (value.is_number() || value.is_bool())) {
      const auto narrow =
          as_float(value.is_bool() ? static_cast<double>(bool(value)) : double(value));
      if (!narrow) fail(subject() + " is too large for 32 bits");
      return vector.push_back(*narrow);
    }
    std::optional<simdjson::dom::parser> parser;
    if (value.is_string() &&
        parser.emplace().parse(std::string(value)).get(value) != simdjson::SUCCESS)
      fail(subject() +
           (vector_fields_.size() > 1 ? " must be a number" : " must be a list of numbers"));
    simdjson::dom::array list;
    if (value.get(list) != simdjson::SUCCESS) fail(subject() + " must be a list of numbers");
    if (list.size() == 1 && list.at(0).is_array()) list = simdjson::dom::array(list.at(0));
    const std::size_t before = vector.size();
    vector.reserve(before + list.size());
    for (const Json entry : list) {
      const auto narrow = entry.is_number() ? as_float(double(entry)) : std::nullopt;
      if (!narrow) {
        fail(fmt::format("entry {} of {} is not a finite 32-bit number", vector.size() - before + 1,
                         subject()));
      }
      vector.push_back(*narrow);
    }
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
  simdjson::dom::parser parser_;
  FieldSurvey survey_;
  std::vector<HeldRecord> first_records_;
  bool are_fields_chosen_ = false;
  std::vector<std::string> vector_fields_;
  std::optional<std::string> items_field_;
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
