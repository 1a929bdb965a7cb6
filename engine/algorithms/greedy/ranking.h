#pragma once

#include <absl/container/btree_set.h>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/base/ranked.h"
#include "engine/base/slot_set.h"
#include "engine/ground/archive.h"

namespace dynsub::engine {

/// Which of two elements with equal gains comes first.
enum class Ties {
  to_earlier,
  /// In a fixed order that has nothing to do with age. Streams delete the oldest elements or the
  /// newest, so a selection of either would have to be replaced again and again.
  scattered,
};

/// The smaller goes first. Multiplying by 2^64 over the golden ratio spreads neighbours evenly, and
/// gives no two the same number.
constexpr std::uint64_t precedence_of(Sequence sequence, Ties ties) {
  return ties == Ties::to_earlier ? sequence : sequence * 0x9E3779B97F4A7C15U;
}

inline Ranked scattered_rank(const View& ground, Slot slot, double gain) {
  return {gain, precedence_of(ground.sequence(slot), Ties::scattered), slot};
}

/// The live elements in order of singleton value, which bounds every gain. Lazy greedy reads from
/// the top, and never touches the many that cannot matter. Worthless elements are left out.
///
/// So only the top need be kept sorted. A reader that goes further has the next part found among
/// the ground set's elements. How much is sorted changes nothing that a reader sees.
///
/// With a knapsack, every gain here and in a `LazyQueue` is a rate.
class Ranking {
 public:
  using Sorted = absl::btree_set<Ranked>;

  static constexpr Ranked before_all{.gain = std::numeric_limits<double>::infinity()};
  static constexpr Ranked after_all{.gain = 0};

  /// Goes through the ranking while that does not change, and no other reader is at work.
  class Reader {
   public:
    explicit Reader(const Ranking& ranking, const Ranked& start = before_all);

    [[nodiscard]] bool has_ended() const { return at_ == end_; }
    [[nodiscard]] const Ranked& front() const { return *at_; }
    Ranked take();

   private:
    void prefetch_next();

    const Ranking* ranking_;
    Sorted::const_iterator at_;
    Sorted::const_iterator end_;
    // A gain will be asked of each, which needs its record and then its payload. These run ahead.
    Sorted::const_iterator soon_;
    Sorted::const_iterator later_;
  };

  /// It starts empty, and keeps everything sorted until `insert_all` or `reserve_reads` is called.
  /// From then on it must hear of every update, and may be read only when it has.
  explicit Ranking(const Context& context, Ties ties = Ties::to_earlier)
      : context_(context), ground_(context.ground), ties_(ties) {}

  static Ranking of_all(const Context& context, Ties ties = Ties::to_earlier,
                        std::optional<Knapsack> knapsack = std::nullopt) {
    Ranking ranking(context, ties);
    ranking.knapsack_ = knapsack;
    ranking.insert_all();
    return ranking;
  }

  [[nodiscard]] double rate(Slot slot, double gain) const {
    return knapsack_ ? knapsack_->rate(gain, ground_.size_of(slot)) : gain;
  }

  /// The same as inserting each live element, and takes no time.
  void insert_all();
  void insert(Slot slot) {
    if (last_ == open) {
      if (entry(slot) < first_unsorted_) sorted_.insert(entry(slot));
    } else if (ground_.sequence(slot) <= last_) {
      late_.insert(slot);
    }
  }
  void erase(Slot slot) {
    if (entry(slot) < first_unsorted_) sorted_.erase(entry(slot));
    late_.erase(slot);
  }

  /// Leaves out the elements that are inserted from now on, until `reopen` returns them. No element
  /// so far has an identity above `last`.
  void close(Sequence last) { last_ = last; }
  std::vector<Slot> reopen();
  [[nodiscard]] bool is_left_out(Slot slot) const {
    return ground_.sequence(slot) > last_ || late_.contains(slot);
  }
  /// While it is closed.
  void transfer(const Archive& archive);

  /// Keeps enough sorted for a reader that takes about this many.
  void reserve_reads(std::size_t reads);

  /// Whether the element of an entry that was copied from here is still live.
  [[nodiscard]] bool is_live(const Ranked& copy) const {
    return ground_.is_live(copy.slot) && entry(copy.slot).precedence == copy.precedence &&
           !late_.contains(copy.slot);
  }

 private:
  static constexpr Sequence open = std::numeric_limits<Sequence>::max();

  [[nodiscard]] Ranked entry(Slot slot) const {
    return {rate(slot, context_.singleton(slot)), precedence_of(ground_.sequence(slot), ties_),
            slot};
  }
  [[nodiscard]] bool is_all_sorted() const { return first_unsorted_.gain == 0; }
  [[nodiscard]] std::size_t least_sorted() const;
  [[nodiscard]] Sorted::const_iterator first_from(Ranked start) const;
  void sort_more(std::size_t count) const;

  const Context& context_;
  const View& ground_;
  Ties ties_;
  std::optional<Knapsack> knapsack_;
  Sequence last_ = open;
  SlotSet late_;           // Left out though they are older, since they have been amended.
  mutable Sorted sorted_;  // All that come before `first_unsorted_`.
  mutable Ranked first_unsorted_ = after_all;
};

}  // namespace dynsub::engine
