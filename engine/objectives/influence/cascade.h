#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>
#include <absl/functional/function_ref.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/base/prefetch.h"
#include "engine/ground/view.h"
#include "engine/numeric/coins.h"

namespace dynsub::engine {

/// Where an arc's chance comes from.
struct Chances {
  enum class Kind { weighted, given, uniform };
  Kind kind = Kind::weighted;
  double chance = 0;  ///< For all, if they are uniform.
};

/// The graph of an independent cascade on a view, with each node's arcs coming in.
///
/// A *sample* is the set of nodes that reach one root by arcs whose coins came up (Borgs et al.
/// 2014). A coin is a hash of the sample's key and the ids of the arc's ends, so a sample depends
/// on the graph alone, and not on how that came about.
class Cascade {
 public:
  /// The coins at one node that a change has turned: that of one arc, and those of all the others.
  struct Change {
    Slot head = no_slot;
    std::uint32_t tail_key = 0;
    CoinRange own{};
    CoinRange others{};
  };
  using Listener = absl::FunctionRef<void(const Change&)>;

  /// A byte for each slot, which is 0 between uses.
  using Marks = std::vector<std::uint8_t>;
  /// Each piece of work for a thread needs marks of its own, so there are only so many.
  static std::size_t piece_size_for(std::size_t count) { return count / 64 + 1; }

  Cascade(const View& ground, Chances chances, std::uint64_t seed)
      : ground_(ground), chances_(chances), seed_(seed) {}

  /// These two leave the node's own arcs to the next two.
  void add_node(Slot node);
  void remove_node(Slot node);
  void add_arcs(Slot tail, Listener listener);
  void remove_arcs(Slot tail, Listener listener);
  void change_arc(Slot tail, const ItemChange& change, Listener listener);

  /// A hash of its id and the seed.
  [[nodiscard]] std::uint64_t key(Slot node) const { return nodes_[index(node)].key; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bound() const { return nodes_.size(); }

  void prefetch_node(Slot node) const {
    prefetch(&nodes_[index(node)].key);
    prefetch(&nodes_[index(node)].arcs.limits);
  }

  /// Whether a sample that holds the head has one of those coins.
  [[nodiscard]] bool turns_a_coin(const Change& change, std::uint64_t sample_key) const;

  /// Lists and marks a sample's nodes, until `is_enough` says so of one.
  template <class IsEnough>
  void draw(Slot root, std::uint64_t sample_key, Marks& marks, std::vector<Slot>& nodes,
            IsEnough is_enough) const {
    nodes.assign(1, root);
    marks[index(root)] = 1;
    for (std::size_t next = 0; next < nodes.size() && !is_enough(nodes[next]); ++next) {
      const Node& head = nodes_[index(nodes[next])];
      const Arcs& arcs = head.arcs;
      toss(arcs.keys, salt(sample_key, head.key),
           {0, head.limit, arcs.limits.empty() ? nullptr : arcs.limits.data()}, [&](std::size_t i) {
             if (std::exchange(marks[index(arcs.tails[i])], 1) != 0) return;
             nodes.push_back(arcs.tails[i]);
             prefetch_node(arcs.tails[i]);
           });
    }
  }

 private:
  // Into one head, in no fixed order. Most nodes have few, which then need no further fetch.
  struct Arcs {
    absl::InlinedVector<std::uint32_t, 4> keys;  // Of the tails.
    absl::InlinedVector<Slot, 4> tails;
    absl::InlinedVector<std::uint32_t, 4> limits;  // Only if the chances are given.
  };
  struct Node {
    std::uint64_t key = 0;
    std::uint32_t limit = 0;  // Of each arc, unless the chances are given.
    Arcs arcs;
  };

  static std::uint32_t salt(std::uint64_t sample_key, std::uint64_t head_key) {
    const std::uint64_t bits = (sample_key ^ head_key) * 0x9E3779B97F4A7C15U;
    return static_cast<std::uint32_t>(((bits ^ bits >> 32U) * 0xD6E8FEB86659FD93U) >> 32U);
  }
  [[nodiscard]] std::uint32_t limit_for(double weight, std::size_t arcs_in) const;

  const View& ground_;
  Chances chances_;
  std::uint64_t seed_;
  std::vector<Node> nodes_;                  // By slot.
  absl::flat_hash_map<Name, Arcs> waiting_;  // For heads that are not in the view.
  std::size_t size_ = 0;
};

}  // namespace dynsub::engine
