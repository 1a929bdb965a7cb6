#pragma once

#include <simdjson.h>

#include <functional>
#include <span>
#include <string>

// The shapes in which services and vector stores export their records.

namespace dynsub::formats {

using Json = simdjson::dom::element;

/// A list of numbers. Some put it in a list of its own, and databases give it as text.
[[nodiscard]] bool is_json_vector(Json value);

struct RecordVisitor {
  /// The id is in the field of that name, unless the user names another.
  std::function<void(Json record, const char* id_field)> visit;
  /// It throws.
  std::function<void(const std::string& cause)> fail;
  std::function<void(const std::string& message)> note;
  /// Those that the user has named.
  std::span<const std::string> vector_fields;
};

/// Visits the records within a value that wraps some, or else the value itself. Columns side by
/// side, and a map from ids to vectors, are looked for only in a file's sole value.
void for_each_record_in(Json value, bool is_sole_value, const RecordVisitor& visitor);

}  // namespace dynsub::formats
