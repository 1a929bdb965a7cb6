#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string_view>
#include <tuple>
#include <unordered_map>

#include "dynsub/element.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

/// Which ids would be live, and when they would expire, part of the way through a batch that has
/// not been applied. It refers to the batch's text and to the collection, and changes neither.
class Preview {
 public:
  struct Due {
    std::int64_t time;
    std::string_view id;

    bool operator<(const Due& other) const {
      return std::tie(time, id) < std::tie(other.time, other.id);
    }
  };

  /// Of the whole collection, or of a part.
  explicit Preview(const Collection& collection, const View* part = nullptr)
      : collection_(collection),
        part_(part),
        schedule_(part == nullptr ? collection.schedule() : part->schedule()),
        unchanged_(schedule_.begin()) {}

  /// The id must not be live.
  void insert(const Element& element);
  /// For these two, it must be.
  void erase(std::string_view id);
  [[nodiscard]] std::optional<std::int64_t> expires(std::string_view id) const;

  [[nodiscard]] bool is_live(std::string_view id) const;
  /// A live element with the least `expires`.
  [[nodiscard]] std::optional<Due> first_due();

 private:
  const Collection& collection_;
  const View* part_;
  const Schedule& schedule_;
  std::unordered_map<std::string_view, const Element*> changed_;  // Null once deleted.
  std::set<Due> inserted_;
  Schedule::const_iterator unchanged_;  // All before it have changed.
};

}  // namespace dynsub::engine
