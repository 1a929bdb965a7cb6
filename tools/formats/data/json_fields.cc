#include "tools/formats/data/json_fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_names.h"

namespace dynsub::formats {

// A field within another counts only if it has the name of an embedding.
void FieldSurvey::add(Json record) {
  if (!record.is_object()) return;
  for (const auto field : simdjson::dom::object(record)) {
    add(std::string(field.key), field.value);
    if (!field.value.is_object()) continue;
    for (const auto inner : simdjson::dom::object(field.value)) {
      const std::string name = fmt::format("{}.{}", field.key, inner.key);
      if (names_an_embedding(name) && is_json_vector(inner.value)) add(name, inner.value);
    }
  }
}

void FieldSurvey::add(const std::string& name, Json value) {
  Field& field = fields_.try_emplace(name, Field{.order = fields_.size()}).first->second;
  if (value.is_null()) return;
  ++field.filled;
  if (value.is_number() || value.is_bool()) {
    field.numbers.push_back(value.is_bool() ? static_cast<double>(bool(value)) : double(value));
  } else if (is_json_vector(value)) {
    const std::string text = value.is_string() ? std::string(value) : simdjson::minify(value);
    ++field.lists;
    field.tally.add(std::ranges::count(text, ',') + 1, true, text.find_first_of(".e") != text.npos);
  } else if (value.is_array() && !value.at(0).is_array() && !value.at(0).is_object()) {
    ++field.lists;
    field.tally.add(simdjson::dom::array(value).size(), false, false);
  } else if (value.is_string() && !looks_encoded(std::string_view(value))) {
    ++field.texts;
  }
}

std::vector<FreeColumn> FieldSurvey::columns(const std::vector<std::string>& named) const {
  std::vector<FreeColumn> columns(fields_.size());
  for (const auto& [name, field] : fields_) {
    const auto is_half = [filled = field.filled](std::size_t count) {
      return count > 0 && 2 * count >= filled;
    };
    columns[field.order] = {name, is_half(field.lists)            ? field.tally.kind()
                                  : is_half(field.numbers.size()) ? ColumnKind::number
                                  : is_half(field.texts)          ? ColumnKind::text
                                                                  : ColumnKind::other};
  }
  std::erase_if(columns, [&](const FreeColumn& column) {
    return std::ranges::count(named, lower(column.name), lower) > 0;
  });
  return columns;
}

NumberPattern FieldSurvey::pattern_of(const std::string& name) const {
  const std::vector<double>& numbers = fields_.at(name).numbers;
  return std::ranges::all_of(numbers, [](double number) { return number == std::floor(number); })
             ? pattern_of_whole_numbers(numbers)
             : NumberPattern::fractions;
}

}  // namespace dynsub::formats
