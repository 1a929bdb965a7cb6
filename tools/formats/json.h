#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace dynsub::formats {

/// The shortest text that reads back as the same double. A sum that overflowed is 1e999, which
/// JSON's grammar allows and parsers read as infinity.
[[nodiscard]] std::string json_number(double value);

/// A list that reads back as the same floats.
[[nodiscard]] std::string json_vector(std::span<const float> vector);

/// Writes one JSON object on one line, with its fields in the order given.
class JsonObject {
 public:
  JsonObject& text(std::string_view name, std::string_view value);
  JsonObject& texts(std::string_view name, std::span<const std::string> values);
  JsonObject& count(std::string_view name, std::uint64_t value);
  JsonObject& number(std::string_view name, std::optional<double> value);
  JsonObject& flag(std::string_view name, bool value);
  /// `json` is a value that is already written.
  JsonObject& raw(std::string_view name, std::string_view json);

  [[nodiscard]] std::string str() const { return '{' + fields_ + '}'; }

 private:
  std::string fields_;
};

/// A JSON list of `write(value)` for each value.
template <class Values, class Write>
[[nodiscard]] std::string json_list(const Values& values, Write write) {
  std::string list = "[";
  for (const auto& value : values) list.append(list.size() > 1 ? "," : "").append(write(value));
  return list + ']';
}

}  // namespace dynsub::formats
