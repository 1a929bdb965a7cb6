#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/formats/data/column_roles.h"
#include "tools/formats/data/json_exports.h"

namespace dynsub::formats {

/// The fields of the first records of a file, as columns.
class FieldSurvey {
 public:
  void add(Json record);

  /// Those that the user has not named, in the order of their first appearance.
  [[nodiscard]] std::vector<FreeColumn> columns(const std::vector<std::string>& named) const;
  [[nodiscard]] NumberPattern pattern_of(const std::string& name) const;

 private:
  struct Field {
    std::size_t order = 0;
    std::size_t filled = 0;
    std::size_t texts = 0;
    std::size_t lists = 0;
    ListTally tally{};
    std::vector<double> numbers{};
  };

  void add(const std::string& name, Json value);

  std::map<std::string, Field> fields_;
};

}  // namespace dynsub::formats
