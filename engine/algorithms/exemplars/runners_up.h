#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/clusters.h"

namespace dynsub::engine {

/// The elements to take next, as exemplars become given. They are what a solve would choose if all
/// the exemplars were given already, so one solve serves for a whole round of labelling.
class RunnersUp {
 public:
  RunnersUp(Context& context, const Clusters& clusters) : context_(context), clusters_(clusters) {}

  void note_updates(std::size_t count);
  /// A given element has come, and has taken this share of what the exemplars are worth. The list
  /// is made anew if it has served its round, and the losses are more than the tolerance.
  void note_given(double lost_share);

  /// `gain` is about what the element would add. It is measured before it is taken.
  void offer(Slot slot, double gain);
  void erase(Slot slot);
  void clear();

  struct Exchange {
    Slot in = no_slot;
    std::vector<Ranked> out;
  };
  /// Takes the one with the best rate off the list, of those whose move wins more than `least`.
  [[nodiscard]] std::optional<Exchange> take(double least);

  /// Whether as many have just become given as the list was made for.
  [[nodiscard]] bool is_round_over() const { return given_left_ == 1; }
  [[nodiscard]] std::size_t size() const { return list_.size(); }
  void transfer(const Archive& archive);

 private:
  void search();
  [[nodiscard]] std::optional<Exchange> way_in(const Ranked& entry, std::span<const Ranked> by_rate,
                                               double least) const;
  [[nodiscard]] double rate_of(const Ranked& entry) const {
    return context_.rate(entry.slot, entry.gain);
  }

  Context& context_;
  const Clusters& clusters_;
  std::vector<Ranked> list_;
  SlotSet listed_;
  // Either of these pays for a search.
  double age_ = 1;              // It has reached 1,
  std::size_t given_left_ = 0;  // or as many elements have become given as there were exemplars.
  double lost_ = 0;             // The sum of those shares, since the last search.
};

}  // namespace dynsub::engine
