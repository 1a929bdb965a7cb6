#pragma once

#include <span>
#include <string>
#include <string_view>

#include "dynsub/element.h"
#include "engine/ground/collection.h"

// What any element must be like, whatever the problem. Each of these throws `invalid_update`.

namespace dynsub::engine {

/// `role` is for the message: "item".
void check_name(const std::string& text, const char* role);
void check_id(const std::string& id);
void check_tags(std::span<const std::string> tags);
void check_weight(const Item& item);
void check_extent(const Extent& extent);
void check_form(const Element& element);
/// `dimensions` is 0 until the first vector, and `noun` is for one of those that set it.
void check_length(const Element& element, std::size_t& dimensions, std::string_view noun);

}  // namespace dynsub::engine
