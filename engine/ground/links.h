#pragma once

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <compare>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "engine/base/types.h"

namespace dynsub::engine {

/// The item `head` of the element whose id is `tail`.
struct Arc {
  Name tail = no_name;
  Name head = no_name;

  auto operator<=>(const Arc&) const = default;  // NOLINT(modernize-use-nullptr): it sees a 0.
};

/// How an item came to its element.
struct Tie {
  bool is_link = false;
  std::optional<std::int64_t> expires{};

  bool operator==(const Tie&) const = default;
};

/// The items that are there because of a link, and when they expire. The order in which it gives
/// them out differs after reopening, and must decide nothing.
class Links {
 public:
  /// Returns the tie from before.
  Tie set(Arc arc, Tie tie);
  [[nodiscard]] Tie find(Arc arc) const;

  [[nodiscard]] bool is_empty() const { return arcs_.empty(); }
  /// Whether a link begins or ends at this name.
  [[nodiscard]] bool touches(Name node) const {
    return index(node) < nodes_.size() &&
           (nodes_[index(node)].outgoing > 0 || nodes_[index(node)].first_tail != no_name);
  }
  [[nodiscard]] std::size_t outgoing(Name tail) const {
    return index(tail) < nodes_.size() ? nodes_[index(tail)].outgoing : 0;
  }
  /// The tail of the first link to `head`, or of the one after that from `tail`, or `no_name`.
  [[nodiscard]] Name next_tail(Name head, Name tail = no_name) const;

  using Schedule = absl::btree_set<std::pair<std::int64_t, Arc>>;
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }

  [[nodiscard]] std::size_t size() const { return arcs_.size(); }

 private:
  // The links to one head form a chain, by their tails.
  struct Entry {
    Name previous = no_name;
    Name next = no_name;
    std::optional<std::int64_t> expires;
  };
  struct Node {
    Name first_tail = no_name;
    std::uint32_t outgoing = 0;
  };

  static std::uint64_t key(Arc arc) { return index(arc.tail) << 32U | index(arc.head); }
  Tie remove(Arc arc);

  absl::flat_hash_map<std::uint64_t, Entry> arcs_;
  std::vector<Node> nodes_;  // By name.
  Schedule schedule_;
};

}  // namespace dynsub::engine
