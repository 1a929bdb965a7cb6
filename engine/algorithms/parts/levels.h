#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/parts/buffers.h"
#include "engine/algorithms/parts/capacity.h"
#include "engine/algorithms/parts/nested_sets.h"

namespace dynsub::engine {

/// The frame that Lattanzi et al. (2020) and Dütting et al. (2023) share: levels 0..T, where 2^T
/// is the capacity. Level ℓ chooses only while it has 2^(T−ℓ) candidates, which makes its choices
/// hard to hit, and is rebuilt once that many insertions have gathered in its buffer.
///
/// The algorithm owns the chain of choices. This records where in it each level starts.
class Levels {
 public:
  explicit Levels(const View& ground) : buffers_(ground) {}

  /// Both return whether the capacity changed. If so, the caller must rebuild from level 0.
  [[nodiscard]] bool insert(Slot slot);
  [[nodiscard]] bool erase(Slot slot);

  /// After an insertion there is one, since the last level's buffer holds a single element.
  [[nodiscard]] std::size_t first_full_buffer() const;

  /// Begins a rebuild, and returns the level's candidates with its buffer. The caller cuts its
  /// chain back to `start(level)`, calls `begin` for each deeper level, and `settle` for each of
  /// these elements.
  [[nodiscard]] std::vector<Slot> reopen(std::size_t level);
  void begin(std::size_t level, std::size_t position) { starts_[level] = position; }
  /// `level` is the deepest one whose rebuilding must look at the element again.
  void settle(Slot slot, std::size_t level) { candidates_.put(slot, level); }

  /// Notes that the chain lost its element at `position`, and closed the gap.
  void close_gap(std::size_t position);

  [[nodiscard]] std::size_t last() const { return capacity_.log(); }
  /// The fewest candidates that the level chooses from.
  [[nodiscard]] std::size_t quorum(std::size_t level) const { return capacity_.value() >> level; }
  [[nodiscard]] std::size_t start(std::size_t level) const { return starts_[level]; }
  /// The level that chose the chain's element at `position`.
  [[nodiscard]] std::size_t level_of(std::size_t position) const;

  [[nodiscard]] const NestedSets& candidates() const { return candidates_; }
  /// Insertions that no level has looked at.
  [[nodiscard]] std::size_t unseen() const { return buffers_.size(starts_.size() - 1); }
  [[nodiscard]] std::size_t size() const { return candidates_.size() + unseen(); }

  void transfer(const Archive& archive);
  void describe(Structure& structure) const;
  void check_invariants(std::span<const Slot> chain) const;

 private:
  Capacity capacity_;
  std::vector<std::size_t> starts_{0};
  NestedSets candidates_;
  Buffers buffers_;
};

}  // namespace dynsub::engine
