#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/formats/lines.h"

namespace dynsub::formats {

/// About the first `count` bytes of text, from the first that is not blank, for telling its kind.
/// Whatever the encoding, only ASCII is left.
[[nodiscard]] std::string json_start(Input& input, std::size_t count);

/// The fields of the first object in some text that hold lists, as far as that text goes.
struct OuterLists {
  std::vector<std::string> names;
  bool is_cut_short = true;
  bool is_sole_value = true;

  [[nodiscard]] bool has(std::string_view name) const;
};
[[nodiscard]] OuterLists outer_lists_of(std::string_view text);

/// Calls `visit` with the text of each object or list in a file, and the line on which it begins.
/// They may follow one another, or stand in one list. Only one is in memory at a time.
void for_each_json_value(Input& input, const Notify& notify,
                         const std::function<void(std::string& text, std::uint64_t line)>& visit);

}  // namespace dynsub::formats
