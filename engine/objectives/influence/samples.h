#pragma once

#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/slot_set.h"
#include "engine/base/workers.h"
#include "engine/objectives/influence/cascade.h"

namespace dynsub::engine {

/// A sample's number. Like a slot, it may index memory, and must decide nothing.
using SampleNumber = std::uint32_t;

/// Which samples there are at each *rate*, 2^level to a root. A higher rate has all those of a
/// lower one. Under one to a root, a hash of its id says whether it has any.
struct SampleStream {
  std::uint64_t number;  ///< Streams are independent of each other.

  [[nodiscard]] std::uint64_t count(std::uint64_t root_key, int level) const;
  [[nodiscard]] std::uint64_t key(std::uint64_t root_key, std::uint64_t position) const;
};

/// One stream's samples of a cascade at one rate, kept current, and those that each node is in.
///
/// After changes to the graph, `redraw` finds what they did to the samples. Each node's list then
/// stays as it was until it is given to `settle`, so that a selector can follow a node at a time.
class Samples {
 public:
  enum class Part : std::uint8_t { none, chosen, given };
  struct Difference {
    std::vector<SampleNumber> gone;
    std::vector<SampleNumber> come;
  };

  Samples(const Cascade& cascade, SampleStream stream) : cascade_(&cascade), stream_(stream) {}

  /// Of the same cascade and stream, with no samples and no parts.
  [[nodiscard]] Samples blank() const { return {*cascade_, stream_}; }
  /// Leaves no sample. The nodes keep their parts.
  void clear();
  /// Draws those that the `roots` have at this level, which is the next one up unless it is clear.
  void raise(std::span<const Slot> roots, int level, Workers& workers);

  // The graph's changes.
  void add_root(Slot node, int level);
  void remove_node(Slot node);
  void note(const Cascade::Change& change);

  /// Returns false, and must be cleared, if the samples have outgrown that `load`.
  [[nodiscard]] bool redraw(std::size_t most_load, Workers& workers);
  /// The nodes of the samples that `redraw` has to draw again.
  [[nodiscard]] std::size_t stale_entries() const;
  /// The nodes that are not settled, in no fixed order.
  [[nodiscard]] std::span<const Slot> unsettled() const { return unsettled_.slots(); }
  /// Returns what that has changed, which lasts until the next call.
  const Difference& settle(Slot node);

  /// In ascending order.
  [[nodiscard]] std::span<const SampleNumber> of(Slot node) const {
    return index(node) < nodes_.size() ? nodes_[index(node)].samples
                                       : std::span<const SampleNumber>();
  }
  [[nodiscard]] std::size_t size() const { return samples_.size() - free_.size() - ending_.size(); }
  /// Every number is below this.
  [[nodiscard]] std::size_t bound() const { return samples_.size(); }
  /// The nodes of all the samples, and a few more for each, in proportion to the memory they take.
  [[nodiscard]] std::size_t load() const { return entries_ + load_of_a_sample * size(); }
  static constexpr std::size_t load_of_a_sample = 8;
  static constexpr std::size_t bytes_per_load = 12;

  void set_part(Slot node, Part part);
  /// The samples that hold a chosen or a given node, and those that hold a given one.
  [[nodiscard]] std::size_t reached() const { return reached_; }
  [[nodiscard]] std::size_t reached_by_given() const { return reached_by_given_; }

  /// Compares them with samples that are drawn afresh.
  void check_invariants(std::span<const Slot> roots, int level) const;

 private:
  struct Sample {
    std::uint64_t key = 0;
    Slot root = no_slot;  // Or it has ended.
    bool is_stale = false;
    std::uint32_t seeds = 0;  // Its nodes that are chosen or given,
    std::uint32_t given = 0;  // and the second kind alone.
    absl::InlinedVector<Slot, 4> nodes{};

    // One that has ended is empty by then.
    void begin(std::uint64_t new_key, Slot new_root) {
      key = new_key;
      root = new_root;
    }
  };
  struct Node {
    std::vector<SampleNumber> samples;
    Difference coming;
    Part part = Part::none;
  };
  struct Move {
    Slot node;
    SampleNumber sample;
    bool is_coming;
  };
  // For one thread.
  struct Scratch {
    Cascade::Marks marks;
    std::vector<Slot> nodes{};
    std::vector<Move> moves{};
  };

  void make_stale(SampleNumber number);
  void draw(Sample& sample, Scratch& scratch) const;
  void redraw_one(SampleNumber number, Scratch& scratch);
  void take_moves(std::span<const Move> moves);
  void count(SampleNumber number, Part part, int step);

  const Cascade* cascade_;
  SampleStream stream_;
  std::vector<Sample> samples_;
  std::vector<Node> nodes_;  // By slot.
  std::vector<SampleNumber> stale_;
  std::vector<SampleNumber> ending_;  // Their numbers are free after the next `redraw`.
  std::vector<SampleNumber> free_;
  bool has_new_roots_ = false;  // Whose samples are in no list yet.
  SlotSet unsettled_;
  Difference settled_;
  Scratch scratch_;
  std::size_t entries_ = 0;
  std::size_t reached_ = 0;
  std::size_t reached_by_given_ = 0;
};

}  // namespace dynsub::engine
