#include "tools/c/arguments.h"

namespace dynsub::c {
namespace {

template <class Value>
std::span<const Value> column_of(const Value* data, std::size_t count) {
  return span_of(data, data == nullptr ? 0 : count, "a column of the rows");
}

template <class Number>
void check_numbers(const dynsub_rows& rows, std::size_t count, std::size_t width) {
  if (reinterpret_cast<std::uintptr_t>(rows.numbers) % alignof(Number) != 0)
    refuse_argument("the array of numbers", "is not aligned");
  span_of(static_cast<const Number*>(rows.numbers), count, "the array of numbers", width);
}

}  // namespace

std::optional<std::string> optional_of(dynsub_text text, const char* name) {
  if (text.data == nullptr && text.size == 0) return std::nullopt;
  return string_of(text, name);
}

std::vector<std::string> strings_of(dynsub_texts texts, const char* name) {
  const std::span<const dynsub_text> all = span_of(texts.texts, texts.count, name);
  std::vector<std::string> strings;
  strings.reserve(all.size());
  for (const dynsub_text text : all) strings.emplace_back(view_of(text, name));
  return strings;
}

Element element_of(const dynsub_element* element) {
  const dynsub_element& given = sized(element, "the element");
  const std::span<const float> vector = span_of(given.vector, given.dimensions, "the vector");
  Element made{.id = string_of(given.id, "the id"),
               .vector = {vector.begin(), vector.end()},
               .score = given.score,
               .group = optional_of(given.group, "the group"),
               .data = string_of(given.data, "the data"),
               .given = given.given,
               .tags = strings_of(given.tags, "the list of tags")};
  const std::span<const dynsub_text> items =
      span_of(given.items.texts, given.items.count, "the list of items");
  made.items.reserve(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    made.items.emplace_back(string_of(items[i], "an item"),
                            given.item_weights == nullptr ? 1 : given.item_weights[i]);
  }
  if (given.ends.count != 0) {
    if (given.ends.count != 2) refuse_argument("the list of ends", "must have two, or none");
    const std::vector<std::string> ends = strings_of(given.ends, "the list of ends");
    made.ends = {ends[0], ends[1]};
  }
  made.expires = flagged(given.has_expires, given.expires, "expires");
  made.size = flagged(given.has_size, given.size, "size");
  made.weight = flagged(given.has_weight, given.weight, "weight", 1.0);
  return made;
}

StageProgress progress_of(const dynsub_progress* progress) {
  if (progress == nullptr || progress->report == nullptr) return {};
  return [own = *progress](std::string_view stage, std::size_t done, std::size_t total) {
    const std::string text(stage);
    if (own.report(own.context, {text.c_str(), text.size()}, done, total) != 0)
      throw Failure(DYNSUB_STOPPED, "the callback has stopped the work");
  };
}

HeldRows::HeldRows(const dynsub_rows* given) {
  const dynsub_rows& from = sized(given, "the set of rows");
  const std::size_t count = from.count;
  span_of(&from, count, "the set of rows");
  // No array would then hold the count to what the caller has.
  if (count > 0 && from.dimensions == 0 && from.ids == nullptr && from.scores == nullptr)
    refuse_argument("the set of rows", "has no dimensions, ids or scores");
  rows = {from.numbers, count, from.dimensions};
  if (from.starts != nullptr) {
    rows.starts = column_of(from.starts, count + 1);
    rows.columns = span_of(from.columns, rows.starts.back(), "the array of columns");
  }
  if (from.type == DYNSUB_FLOAT32) {
    from.starts != nullptr ? check_numbers<float>(from, rows.starts.back(), 1)
                           : check_numbers<float>(from, count, from.dimensions);
  } else if (from.type == DYNSUB_FLOAT16) {
    rows.type = NumberType::float16;
    check_numbers<std::uint16_t>(from, count, from.dimensions);
  } else if (from.type == DYNSUB_INT8) {
    rows.type = NumberType::int8;
    check_numbers<std::int8_t>(from, count, from.dimensions);
  } else {
    refuse_argument("the type of the numbers", "is unknown");
  }
  if (from.ids != nullptr) rows.ids = ids_ = strings_of({from.ids, count}, "an id");
  if (from.groups != nullptr) rows.groups = groups_ = strings_of({from.groups, count}, "a group");
  for (const dynsub_texts tags : column_of(from.tags, count))
    tags_.push_back(strings_of(tags, "a list of tags"));
  rows.tags = tags_;
  rows.scores = column_of(from.scores, count);
  rows.sizes = column_of(from.sizes, count);
  rows.weights = column_of(from.weights, count);
  rows.given = column_of(from.given, count);
}

}  // namespace dynsub::c
