#include "tools/formats/data/json_exports.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_names.h"
#include "tools/formats/json.h"

namespace dynsub::formats {
namespace {

using JsonList = simdjson::dom::array;
using JsonFields = simdjson::dom::object;

class Unwrapper {
 public:
  explicit Unwrapper(const RecordVisitor& visitor) : visitor_(visitor) {}

  // OpenAI's batches have a line for each request, which the user has given an id.
  bool visit_answer(JsonFields line) {
    std::string_view id;
    if (line["custom_id"].get(id) != simdjson::SUCCESS ||
        line["response"].error() != simdjson::SUCCESS)
      return false;
    JsonList answers;
    if (line["response"]["body"]["data"].get(answers) != simdjson::SUCCESS || answers.size() == 0) {
      if (line["response"].is_string() || has_vector(line, /*by_name=*/false)) return false;
      visit(JsonObject().text("custom_id", id).raw("embedding", "null"), "custom_id");
      return true;
    }
    std::size_t index = 0;
    for (const Json answer : answers) {
      const std::string name =
          answers.size() == 1 ? std::string(id) : fmt::format("{}#{}", id, index++);
      Json vector;
      const bool is_there = answer["embedding"].get(vector) == simdjson::SUCCESS;
      visit(JsonObject()
                .text("custom_id", name)
                .raw("embedding", is_there ? simdjson::minify(vector) : "null"),
            "custom_id");
    }
    return true;
  }

  // A service answers with {"data": [records], ...}.
  [[nodiscard]] bool visit_list_of_records(JsonFields whole, bool by_name) const {
    std::optional<JsonList> found;
    for (const auto field : whole) {
      if (is_json_vector(field.value)) return false;
      if (!field.value.at(0).is_object() || !has_vector(JsonFields(field.value.at(0)), by_name))
        continue;
      if (found) {
        visitor_.fail("there are several lists of records, such as " + engine::quote(field.key) +
                      "; save one to a file");
      }
      found = JsonList(field.value);
    }
    if (!found) return false;
    for (const Json record : *found) visitor_.visit(record, "id");
    return true;
  }

  // Chroma has a list for each column. LlamaIndex and pandas have a map from the ids for each.
  bool visit_columns(JsonFields whole, bool by_name) {
    for (const auto field : whole) {
      if (is_wanted(field.key) && field.value.at(0).is_number()) return false;
    }
    if (!by_name && (whole["id"].is_string() || whole["id"].is_number())) return false;
    for (const auto field : whole) {
      if (by_name && !is_wanted(field.key)) continue;
      if (is_list_of_vectors(field.value, whole["ids"].is_array() ? 1 : 2)) {
        visit_parallel_lists(whole, JsonList(field.value).size());
        return true;
      }
      if (is_map_of_vectors(field.value, field.key == "embedding_dict" ? 1 : 2)) {
        visit_parallel_maps(whole, JsonFields(field.value));
        return true;
      }
    }
    return false;
  }

  void refuse_other_frames(JsonFields whole) const {
    bool has_numbered_rows = whole.size() > 0;
    for (const auto field : whole)
      has_numbered_rows = has_numbered_rows && field.value["0"].error() == simdjson::SUCCESS &&
                          !field.value["0"].is_array();
    if (has_numbered_rows || (whole["columns"].is_array() && whole["data"].at(0).is_array())) {
      visitor_.fail(fmt::format("this is a frame in the form \"{}\"; save it with orient='records'",
                                has_numbered_rows ? "columns" : "split"));
    }
  }

  bool visit_map(Json whole) {
    if (!is_map_of_vectors(whole, 2) || whole["id"].error() == simdjson::SUCCESS) return false;
    for (const auto field : JsonFields(whole)) {
      if (is_called_an_embedding(field.key) || is_named(field.key)) return false;
    }
    visitor_.note("the keys are taken as ids; if they name columns, save the table as records");
    for (const auto field : JsonFields(whole))
      visit(JsonObject().text("id", field.key).raw("embedding", simdjson::minify(field.value)),
            "id");
    return true;
  }

 private:
  void visit(const JsonObject& record, const char* id_field) {
    visitor_.visit(parser_.parse(record.str()), id_field);
  }

  [[nodiscard]] bool is_named(std::string_view name) const {
    return std::ranges::count(visitor_.vector_fields, lower(name), lower) > 0;
  }

  [[nodiscard]] bool is_wanted(std::string_view name) const {
    return visitor_.vector_fields.empty() ? names_an_embedding(name) : is_named(name);
  }

  [[nodiscard]] bool has_vector(JsonFields record, bool by_name) const {
    for (const auto field : record) {
      if (is_json_vector(field.value) && (!by_name || is_wanted(field.key))) return true;
    }
    return false;
  }

  static bool is_list_of_vectors(Json value, std::size_t least) {
    if (!value.is_array() || JsonList(value).size() < least) return false;
    for (const Json entry : JsonList(value)) {
      if (!entry.is_null()) return entry.at(0).is_number();
    }
    return false;
  }

  static bool is_map_of_vectors(Json value, std::size_t least) {
    if (!value.is_object() || JsonFields(value).size() < least) return false;
    for (const auto field : JsonFields(value)) {
      if (!is_json_vector(field.value)) return false;
    }
    return true;
  }

  void visit_parallel_lists(JsonFields whole, std::size_t rows) {
    std::vector<std::pair<std::string_view, JsonList::iterator>> columns;
    for (const auto field : whole) {
      if (!field.value.is_array()) continue;
      const JsonList list(field.value);
      if (list.size() == rows) columns.emplace_back(field.key, list.begin());
      if (list.size() != rows && (field.key == "ids" || field.key == "id"))
        visitor_.fail(fmt::format("there are {} ids and {} vectors", list.size(), rows));
    }
    for (std::size_t row = 0; row < rows; ++row) {
      JsonObject record;
      for (auto& [name, next] : columns) record.raw(name, simdjson::minify(*next++));
      visit(record, whole["ids"].is_array() ? "ids" : "id");
    }
  }

  void visit_parallel_maps(JsonFields whole, JsonFields vectors) {
    std::vector<std::string> ids;
    absl::flat_hash_map<std::string, JsonObject> records;
    for (const auto entry : vectors) {
      JsonObject& record = records[ids.emplace_back(entry.key)];
      if (!whole["id"].is_object()) record.text("id", entry.key);
    }
    for (const auto column : whole) {
      if (!column.value.is_object()) continue;
      for (const auto cell : JsonFields(column.value)) {
        const auto record = records.find(std::string(cell.key));
        if (record != records.end()) record->second.raw(column.key, simdjson::minify(cell.value));
      }
    }
    for (const std::string& id : ids) visit(records[id], "id");
  }

  const RecordVisitor& visitor_;
  simdjson::dom::parser parser_;
};

}  // namespace

bool is_json_vector(Json value) {
  if (value.is_string()) {
    const std::string_view text(value);
    return text.starts_with('[') && count_numbers_in(text) > 0;
  }
  return value.at(0).is_number() || (value.at(0).at(0).is_number() && JsonList(value).size() == 1);
}

void for_each_record_in(Json value, bool is_sole_value, const RecordVisitor& visitor) {
  if (value.is_object()) {
    const JsonFields fields(value);
    Unwrapper unwrapper(visitor);
    if (unwrapper.visit_answer(fields)) return;
    if (is_sole_value) unwrapper.refuse_other_frames(fields);
    // What has the name of an embedding comes before any other lists of numbers.
    for (const bool by_name : {true, false}) {
      if (unwrapper.visit_list_of_records(fields, by_name) ||
          (is_sole_value && unwrapper.visit_columns(fields, by_name)))
        return;
    }
    if (is_sole_value && unwrapper.visit_map(value)) return;
  }
  visitor.visit(value, "id");
}

}  // namespace dynsub::formats
