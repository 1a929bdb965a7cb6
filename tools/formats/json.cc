#include "tools/formats/json.h"

#include <fmt/format.h>

#include <cmath>
#include <cstdlib>

#include "engine/base/text.h"

namespace dynsub::formats {

std::string json_number(double value) {
  if (std::isnan(value)) return "null";
  if (std::isinf(value)) return value > 0 ? "1e999" : "-1e999";
  // "-0" would be read as the integer 0.
  return value == 0 && std::signbit(value) ? "-0.0" : fmt::format("{}", value);
}

// A reader rounds twice, to a double and then to a float. For a few floats the shortest text does
// not survive that, and those are written in full.
std::string json_vector(std::span<const float> vector) {
  return json_list(vector, [](float value) {
    const std::string shortest = fmt::format("{}", value);
    const bool survives = static_cast<float>(std::strtod(shortest.c_str(), nullptr)) == value;
    return survives && value != 0 ? shortest : json_number(value);
  });
}

JsonObject& JsonObject::text(std::string_view name, std::string_view value) {
  return raw(name, engine::json_string(value));
}

JsonObject& JsonObject::texts(std::string_view name, std::span<const std::string> values) {
  return raw(name, json_list(values, engine::json_string));
}

JsonObject& JsonObject::count(std::string_view name, std::uint64_t value) {
  return raw(name, std::to_string(value));
}

JsonObject& JsonObject::number(std::string_view name, std::optional<double> value) {
  return raw(name, value ? json_number(*value) : "null");
}

JsonObject& JsonObject::flag(std::string_view name, bool value) {
  return raw(name, value ? "true" : "false");
}

JsonObject& JsonObject::raw(std::string_view name, std::string_view json) {
  if (!fields_.empty()) fields_ += ',';
  fields_.append(engine::json_string(name)).append(":").append(json);
  return *this;
}

}  // namespace dynsub::formats
