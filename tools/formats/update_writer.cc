#include <absl/strings/escaping.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "engine/base/fields.h"
#include "engine/base/text.h"
#include "engine/base/types.h"
#include "tools/formats/json.h"
#include "tools/formats/update_log.h"

namespace dynsub::formats {
namespace {

std::string format_items(const std::vector<Item>& items) {
  if (std::ranges::all_of(items, [](const Item& item) { return item.weight == 1; })) {
    return json_list(items, [](const Item& item) { return engine::json_string(item.name); });
  }
  JsonObject weights;
  for (const Item& item : items) weights.number(item.name, item.weight);
  return weights.str();
}

// A reader rounds twice, to a double and then to a float. For a few floats the shortest text does
// not survive that, and those are written in full.
std::string format_float(float value) {
  const std::string shortest = fmt::format("{}", value);
  const bool survives = static_cast<float>(std::strtod(shortest.c_str(), nullptr)) == value;
  return survives && value != 0 ? shortest : json_number(value);
}

void add_fields(const Element& element, JsonObject& line) {
  line.text("id", element.id);
  if (!element.items.empty() || (element.vector.empty() && element.score == 0)) {
    line.raw("items", format_items(element.items));
  }
  engine::for_each_set_field(
      element,
      [&](const auto& field, const auto& value) {
        const char* const name = field.name;
        engine::Overloaded{
            [&](const std::vector<float>& vector) {
              line.raw(name, json_list(vector, format_float));
            },
            [&](const std::string& bytes) { line.text(name, absl::Base64Escape(bytes)); },
            [&](const std::optional<std::string>& text) { line.text(name, text.value()); },
            [&](const std::optional<std::array<std::string, 2>>& two) {
              line.texts(name, two.value());
            },
            [&](std::optional<std::int64_t> time) { line.raw(name, std::to_string(time.value())); },
            [&](std::optional<double> number) { line.number(name, number.value()); },
            [&](double number) { line.number(name, number); },
            [&](bool flag) { line.flag(name, flag); }}(value);
      },
      /*keeps_minus_zero=*/false);
}

}  // namespace

std::string format_insertion(const Element& element) {
  JsonObject line;
  add_fields(element, line.text("op", "insert"));
  return line.str();
}

std::string format_element(const Element& element) {
  JsonObject line;
  add_fields(element, line);
  return line.str();
}

std::string format_update(const Update& update) {
  JsonObject line;
  std::visit(
      engine::Overloaded{
          [&](const Insert& insert) { add_fields(insert.element, line.text("op", "insert")); },
          [&](const Erase& erase) { line.text("op", "delete").text("id", erase.id); },
          [&](const Expire& expire) {
            line.text("op", "expire").raw("time", std::to_string(expire.time));
          },
          [&](const Solve& solve) {
            line.text("op", "solve");
            if (solve.replace) line.flag("replace", true);
            if (solve.k) line.count("k", *solve.k);
          }},
      update);
  return line.str();
}

}  // namespace dynsub::formats
