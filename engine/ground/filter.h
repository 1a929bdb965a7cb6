#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dynsub::engine {

/// Which elements a view has: those with every tag of `where`, and none of `where_not`. An
/// element's group is its one tag.
struct Filter {
  std::vector<std::string> where{};
  std::vector<std::string> where_not{};

  [[nodiscard]] bool takes_all() const { return where.empty() && where_not.empty(); }
  [[nodiscard]] bool matches(std::optional<std::string_view> group) const {
    const auto is_had = [&](std::string_view tag) { return group == tag; };
    return std::ranges::all_of(where, is_had) && std::ranges::none_of(where_not, is_had);
  }
};

}  // namespace dynsub::engine
