#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "engine/ground/filter.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

/// Which ids would be live, and with which fields, part of the way through a batch that has not
/// been applied. It refers to the batch's text and to the collection, and changes neither. Each
/// call costs about the size of its update, and not that of an element.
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
  /// For these six, it must be. `amend` returns the element's new fields, without its data.
  void erase(std::string_view id);
  const Element& amend(const Amend& amendment);
  [[nodiscard]] std::optional<std::int64_t> expires(std::string_view id) const;
  [[nodiscard]] Tags tags(std::string_view id) const;
  /// Costs the element's size. Links that expire in this batch are still among them.
  [[nodiscard]] std::vector<Item> items(std::string_view id) const;
  /// No less than the element's own, as if none of its items had been removed in this batch.
  [[nodiscard]] Extent extent(std::string_view id) const;

  void link(const Link& link);
  void unlink(const Unlink& unlink) { set_arcs(unlink.ends, unlink.directed, std::nullopt); }
  void detach(std::string_view id) { detached_[id] = ++clock_; }
  /// For the links. The elements that are due must be erased one by one.
  void expire(std::int64_t time);

  [[nodiscard]] bool is_live(std::string_view id) const;
  /// A live element with the least `expires`.
  [[nodiscard]] std::optional<Due> first_due();

 private:
  using Clock = std::size_t;  // Counts the calls. The collection is as of 0.
  using Texts = std::pair<std::string_view, std::string_view>;  // An arc's tail and head.

  struct Draft {
    const Element* fields = nullptr;  // Null once deleted.
    bool is_made_by_links = false;
  };
  struct Growth {
    const Element* inserted = nullptr;
    Extent added;
    std::vector<std::pair<std::string_view, std::optional<double>>> new_weights{};  // In order.
  };

  void set_arcs(const std::array<std::string, 2>& ends, bool directed,
                std::optional<double> weight);
  [[nodiscard]] const Growth& growth_of(std::string_view id) const;
  [[nodiscard]] bool has_link(std::string_view id) const;
  [[nodiscard]] bool lasts(Texts arc, Clock made, std::optional<std::int64_t> expires) const;

  const Collection& collection_;
  const View* part_;
  const Schedule& schedule_;
  std::unordered_map<std::string_view, Draft> changed_;
  std::deque<Element> amended_;
  Element bare_;
  std::unordered_map<std::string_view, Growth> growths_;
  Growth no_growth_;
  std::set<Due> inserted_;
  Schedule::const_iterator unchanged_;  // All before it have changed.

  // Whether a node that links made still has one is worked out only when that is asked.
  Clock clock_ = 0;
  std::unordered_map<std::string_view, std::vector<std::pair<Clock, const Link*>>> links_at_;
  std::map<Texts, Clock> last_set_;  // When each arc was last linked, unlinked or amended.
  std::unordered_map<std::string_view, Clock> erased_;
  std::unordered_map<std::string_view, Clock> detached_;
  std::vector<std::pair<Clock, std::int64_t>> expiries_;  // Those that no later one reaches.
};

}  // namespace dynsub::engine
