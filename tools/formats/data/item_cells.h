#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dynsub/element.h"

// Several items in one cell. The readers return what is wrong with the cell, or nothing.

namespace dynsub::formats {

/// Names with `separator` between them, or a list, a set or a map as Python, R or JSON prints it.
[[nodiscard]] std::string read_item_cell(std::string_view cell, char separator,
                                         std::vector<Item>& items);

/// A map of weights, or a list of names, of pairs of a name and a weight, or of objects with a
/// name.
[[nodiscard]] std::string read_json_items(const std::string& json, std::vector<Item>& items);

/// Tags are read as items are. They have no weights, but one of 0 means that a tag is absent.
[[nodiscard]] std::vector<std::string> names_of(std::vector<Item> items);

/// Of bar, semicolon and comma, the first that these cells have.
[[nodiscard]] char usual_item_separator(std::string_view cells);

}  // namespace dynsub::formats
