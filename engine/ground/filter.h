#pragma once

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/problem.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// An element's tags, with its group as one more. It refers to their text.
class Tags {
 public:
  explicit Tags(const Element& element);
  /// The `changed` parts are taken from `fields`. It lasts until the collection changes.
  Tags(const Collection& collection, Handle handle, const Element* fields = nullptr,
       Parts changed = 0);

  /// A tag may be there twice.
  [[nodiscard]] std::span<const std::string_view> all() const { return tags_; }
  [[nodiscard]] bool has(std::string_view tag) const {
    return std::ranges::find(tags_, tag) != tags_.end();
  }

 private:
  absl::InlinedVector<std::string_view, 8> tags_;
};

inline constexpr Parts parts_of_tags = parts<&Element::group, &Element::tags>;

/// Takes the elements with every tag of `where`, and none of `where_not`. It refers to those lists.
struct Filter {
  std::span<const std::string> where;
  std::span<const std::string> where_not;

  template <class Question>
  static Filter of(const Question& question) {
    return {question.where, question.where_not};
  }

  [[nodiscard]] bool takes_all() const { return where.empty() && where_not.empty(); }
  [[nodiscard]] bool matches(const Tags& tags) const {
    const auto is_had = [&](std::string_view tag) { return tags.has(tag); };
    return std::ranges::all_of(where, is_had) && std::ranges::none_of(where_not, is_had);
  }
};

/// Whether one view of the whole collection serves the problem.
[[nodiscard]] inline bool is_about_all(const Problem& problem) {
  return Filter::of(problem).takes_all() && !problem.each_group;
}

/// The live elements that match, oldest first. With `among`, only those of its ids, each once.
[[nodiscard]] std::vector<Handle> matching(
    const Collection& collection, Filter filter,
    const std::optional<std::vector<std::string>>& among = std::nullopt);

/// The elements of each group, which keep their order, in the order of the groups' names. Each
/// element must have a group.
[[nodiscard]] std::vector<std::vector<Handle>> by_group(const Collection& collection,
                                                        std::span<const Handle> handles);

}  // namespace dynsub::engine
