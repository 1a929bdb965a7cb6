#pragma once

#include <absl/functional/function_ref.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/points.h"

namespace dynsub::engine {

/// Some of the points, each with a *bar*, in a k-d tree. It finds those whose similarity to a query
/// is above their own bar and the query's. In few dimensions that takes a small part of a scan.
///
/// It starts as one leaf, and a leaf is split only once scanning it has cost as much, as in
/// database cracking (Idreos et al. 2007). So it is never much slower than a scan. Its shape
/// changes no answer, and is not saved. Points with no coordinates stay in that leaf.
class BoxTree {
 public:
  /// A member's bar may rise at any time. After it falls, the member must be inserted again.
  /// `steps` counts the work.
  BoxTree(const Points& points, std::function<float(Slot)> bar_of, std::uint64_t& steps)
      : points_(points), bar_of_(std::move(bar_of)), steps_(steps) {}

  void insert(Slot slot);
  void erase(Slot slot);

  /// Calls `take` with each member that passes, in no fixed order, until that returns true. Returns
  /// whether it did. `take` may erase members.
  bool find(Slot query, float bar, absl::FunctionRef<bool(Slot)> take);

 private:
  struct Entry {
    Slot slot = no_slot;
    std::uint64_t stamp = 0;
  };

  // Around the members' positions, which are their directions unless the similarity goes by
  // distance. An empty one stands for all of space.
  struct Box {
    std::vector<float> low;
    std::vector<float> high;
    double longest = 0;
    double least_bar = HUGE_VAL;  // For each unit of length.
  };

  struct Node {
    Box box;
    std::vector<Entry> entries;  // Of a leaf.
    std::unique_ptr<Node> below;
    std::unique_ptr<Node> above;
    std::size_t axis = 0;
    float cut = 0;
    std::size_t room = 0;     // The insertions until it is made one leaf again, for balance.
    std::size_t scanned = 0;  // Entries, since the box was fitted.
  };

  struct Query;

  [[nodiscard]] bool is_current(const Entry& entry) const {
    return stamps_[index(entry.slot)] == entry.stamp;
  }
  void locate(Slot slot);
  void widen_box(Box& box, Slot slot) const;
  [[nodiscard]] bool rules_out(const Box& box, const Query& query) const;
  bool search(Node& node, const Query& query);
  bool scan(Node& leaf, const Query& query);
  void fit(Node& leaf);
  void split(Node& leaf);
  void flatten(Node& node);

  const Points& points_;
  std::function<float(Slot)> bar_of_;
  std::uint64_t& steps_;
  Node root_;
  std::vector<std::uint64_t> stamps_;  // By slot. An entry with another is left over.
  std::vector<float> position_;        // These two are of the point that was located last.
  double length_ = 0;
};

}  // namespace dynsub::engine
