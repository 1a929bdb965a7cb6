#include <absl/strings/escaping.h>
#include <fmt/format.h>

#include <algorithm>

#include "engine/base/fields.h"
#include "engine/base/text.h"
#include "engine/base/types.h"
#include "tools/formats/json.h"
#include "tools/formats/problem_json.h"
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

template <class Value>
void add_value(const char* name, const Value& value, JsonObject& line) {
  engine::Overloaded{
      [&](const std::vector<float>& vector) { line.raw(name, json_vector(vector)); },
      [&](const std::string& bytes) { line.text(name, absl::Base64Escape(bytes)); },
      [&](const std::optional<std::string>& text) { line.text(name, text.value()); },
      [&](const std::optional<std::array<std::string, 2>>& two) { line.texts(name, two.value()); },
      [&](const std::vector<std::string>& texts) { line.texts(name, texts); },
      [&](std::optional<std::int64_t> time) { line.raw(name, std::to_string(time.value())); },
      [&](std::optional<double> number) { line.number(name, number.value()); },
      [&](double number) { line.number(name, number); },
      [&](bool flag) { line.flag(name, flag); }}(value);
}

void add_amendment(const Amend& amendment, JsonObject& line) {
  line.text("id", amendment.id);
  if (!amendment.add.empty()) line.raw("add", format_items(amendment.add));
  if (!amendment.remove.empty()) line.texts("remove", amendment.remove);
  engine::for_each_new_value(
      amendment, [&]<class Value>(const auto& field, const std::optional<Value>& value) {
        if (!value) return;
        *value == Value() && !std::is_arithmetic_v<Value> ? void(line.raw(field.name, "null"))
                                                          : add_value(field.name, *value, line);
      });
}

template <class Edge>
void add_edge(const Edge& edge, JsonObject& line) {
  line.texts("ends", edge.ends);
  if (edge.directed) line.flag("directed", true);
}

void add_fields(const Element& element, JsonObject& line) {
  line.text("id", element.id);
  if (!element.items.empty() || (element.vector.empty() && element.score == 0)) {
    line.raw("items", format_items(element.items));
  }
  engine::for_each_set_field(
      element, [&](const auto& field, const auto& value) { add_value(field.name, value, line); },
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

std::string format_update(const AnyUpdate& update) {
  JsonObject line;
  std::visit(
      engine::Overloaded{
          [&](const Insert& insert) { add_fields(insert.element, line.text("op", "insert")); },
          [&](const Erase& erase) {
            line.text("op", "delete").text("id", erase.id);
            if (erase.detach) line.flag("detach", true);
          },
          [&](const Amend& amendment) { add_amendment(amendment, line.text("op", "amend")); },
          [&](const Link& link) {
            add_edge(link, line.text("op", "link"));
            if (link.weight != 1) line.number("weight", link.weight);
            if (link.expires) add_value("expires", link.expires, line);
          },
          [&](const Unlink& unlink) { add_edge(unlink, line.text("op", "unlink")); },
          [&](const Define& definition) {
            line.text("op", "define").text("name", definition.name);
            line.raw("problem", format_problem(definition.problem));
          },
          [&](const Drop& drop) { line.text("op", "drop").text("name", drop.name); },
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
