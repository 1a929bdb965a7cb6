#include "engine/core/form.h"

#include <cfloat>
#include <cmath>

#include "engine/base/floats.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/short_text.h"
#include "engine/base/text.h"

namespace dynsub::engine {
namespace {

void check_any_name(std::string_view text, const char* role) {
  if (text.size() > limits::name_bytes) {
    refuse("the {} {} is longer than {} bytes", role, quote(text), limits::name_bytes);
  }
  if (!is_utf8(text)) refuse("the {} {} is not UTF-8", role, quote(text));
}

}  // namespace

void check_name(const std::string& text, const char* role) {
  if (!is_short_ascii(text)) check_any_name(text, role);
}

void check_id(const std::string& id) {
  if (id.empty()) refuse("the id is empty");
  check_name(id, "id");
}

void check_tags(std::span<const std::string> tags) {
  if (tags.size() > limits::tags) refuse("there are more than {} tags", limits::tags);
  for (const std::string& tag : tags) check_name(tag, "tag");
}

void check_weight(const Item& item) {
  if (item.weight >= 0 && item.weight <= DBL_MAX) return;
  refuse("the item {} has weight {}; a weight is finite and not negative", quote(item.name),
         item.weight);
}

void check_extent(const Extent& extent) {
  if (extent.items > limits::items) refuse("there are more than {} items", limits::items);
  if (!std::isfinite(extent.total))
    refuse("the weights and the score add up to more than a double holds");
  if (extent.bytes > limits::element_text_bytes)
    refuse("the items' names take more than {} bytes", limits::element_text_bytes);
}

void check_form(const Element& element) {
  check_id(element.id);
  Extent extent{.total = std::abs(element.score)};
  if (!std::isfinite(extent.total)) refuse("the score is {}, not a finite number", element.score);
  for (const Item& item : element.items) {
    check_name(item.name, "item");
    check_weight(item);
    extent.add(item.name.size(), item.weight);
  }
  check_extent(extent);
  if (element.vector.size() > limits::dimensions) {
    refuse("the vector has more than {} entries", limits::dimensions);
  }
  const bool is_finite = are_within(element.vector, -FLT_MAX, FLT_MAX);
  for (std::size_t i = 0; !is_finite && i < element.vector.size(); ++i) {
    if (!std::isfinite(element.vector[i])) {
      refuse("entry {} of the vector is {}, not a finite 32-bit number", i + 1, element.vector[i]);
    }
  }
  if (element.data.size() > limits::data_bytes) {
    refuse("the data is longer than {} bytes", limits::data_bytes);
  }
  if (element.size && !(*element.size >= 0 && std::isfinite(*element.size))) {
    refuse("the size is {}; a size is finite and not negative", *element.size);
  }
  if (element.size > 0 && element.size < limits::least_size) {
    refuse("the size is {}; one that is not 0 must be at least {}", element.size.value_or(0),
           limits::least_size);
  }
  if (const double weight = element.weight.value_or(1); !(weight >= 0 && weight <= limits::weight))
    refuse("the weight is {}; a weight is a number from 0 to {}", weight, limits::weight);
  if (element.group) check_name(*element.group, "group");
  check_tags(element.tags);
  if (element.ends) {
    for (const std::string& end : *element.ends) check_name(end, "end");
  }
}

void check_length(const Element& element, std::size_t& dimensions, std::string_view noun) {
  if (element.vector.empty()) return;
  if (dimensions == 0) dimensions = element.vector.size();
  if (element.vector.size() == dimensions) return;
  refuse(Reason::vector_length, "the vector has {} entries, and the {}s have {}",
         element.vector.size(), noun, dimensions);
}

}  // namespace dynsub::engine
