#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/ground/archive.h"

namespace dynsub::engine {

/// Gives out the elements by their gain against a chain that only grows. An old gain bounds the
/// present one, so an element is measured again only when its old gain would put it first.
///
/// Where the chain has ceilings, gains are dear. Elements then go from an old gain to a ceiling,
/// and from that to the gain, and they take each step in batches.
///
/// It can pause, and meanwhile the ranking may lose elements that the chain does not hold.
class LazyQueue {
 public:
  static constexpr std::uint64_t no_limit = std::numeric_limits<std::uint64_t>::max();

  struct Entry : Ranked {
    std::uint32_t as_of = 0;       ///< The chain's depth when the gain was measured.
    std::uint64_t is_ceiling = 0;  ///< A whole word, or copying an entry would stall the heap.

    template <class Fields>
    void fields(Fields& each) {
      each(gain, precedence, slot, as_of, is_ceiling);
    }
  };

  /// `monitor` is told the chain's length, every few operations.
  LazyQueue(const Ranking& ranking, const Chain& chain, const Monitor& monitor = {});

  /// The element with the largest gain, if that is above zero and is found before the next pause.
  std::optional<Entry> pop();
  /// Keeps an entry that was given out, until `bring_back` returns all such to the queue.
  void set_aside(const Entry& entry) { aside_.push_back(entry); }
  void bring_back();
  /// Until then, it sets aside those that fail this test, without measuring them.
  void admit_only(std::function<bool(Slot)> test) { admits_ = std::move(test); }
  [[nodiscard]] bool has_set_aside() const { return !aside_.empty(); }
  /// Starts again from the singleton values, for a chain that has been emptied.
  void rewind();

  /// Once it has measured the elements many times each, it gives out any that gains something.
  void allow_any_order() { may_drop_order_ = true; }
  [[nodiscard]] bool has_dropped_order() const { return has_dropped_order_; }

  /// Allows about so many more operations. Call it before the first `pop` after a `pause`.
  void resume(std::uint64_t operations);
  void pause();
  /// Whether the latest `pop` gave up because the operations were spent.
  [[nodiscard]] bool wants_pause() const { return operations_ >= limit_ && !is_empty(); }

  /// Of the heap.
  [[nodiscard]] std::uint64_t operations() const { return operations_; }
  /// By its queries. This is not saved.
  [[nodiscard]] std::uint64_t items_read() const { return items_read_; }
  /// Of the ranking.
  [[nodiscard]] std::size_t reads() const { return reads_; }
  [[nodiscard]] std::size_t size() const { return heap_.size() + aside_.size(); }

  /// During a pause.
  void transfer(const Archive& archive);

 private:
  static constexpr std::size_t least_batch = 4;

  [[nodiscard]] bool is_empty() const { return unread_.has_ended() && heap_.empty(); }
  [[nodiscard]] bool is_old(const Entry& entry) const { return entry.as_of != chain_.depth(); }
  [[nodiscard]] bool is_out(const Entry& entry) const;
  Entry take();
  void put_back(const Entry& entry);
  void requeue(Entry entry, double gain, bool is_ceiling);
  void measure_batch(const Entry& first);
  /// Adds to the batch the next entries that need the same step as its first one.
  void fill(std::vector<Entry>& batch, std::size_t size);
  void fill_in_bulk(std::vector<Entry>& batch, std::size_t size);
  void step(std::vector<Entry>& batch);

  const Ranking& ranking_;
  const Chain& chain_;
  bool has_ceilings_;
  Monitor monitor_;
  std::function<bool(Slot)> admits_;
  Ranking::Reader unread_;
  Ranked first_unread_;     // During a pause, which the reader does not outlast.
  std::vector<Slot> held_;  // By the chain from the start.
  std::vector<Entry> heap_;
  std::vector<Entry> aside_;
  std::size_t batch_size_ = least_batch;
  bool may_drop_order_ = false;
  bool has_dropped_order_ = false;
  std::size_t reads_ = 0;
  std::uint64_t operations_ = 0;
  std::uint64_t items_read_ = 0;
  std::uint64_t limit_ = no_limit;
  std::uint64_t largest_batch_ = no_limit;
};

}  // namespace dynsub::engine
