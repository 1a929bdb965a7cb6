#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "dynsub/solution.h"
#include "engine/algorithms/auto/ranking.h"
#include "engine/archive.h"
#include "engine/constraints/independent_set.h"
#include "engine/objectives/subset.h"

namespace dynsub::engine {

/// The selection of `auto`, with a reserve of the next best candidates, and the local repairs that
/// keep it good between solves. Every change raises the value, unless a member was deleted.
class Selection {
 public:
  explicit Selection(Context& context) : context_(context), set_(context), allowed_(context) {}

  /// Takes another allowed set in place of this one, if its `value` is better. Those who leave, or
  /// else those who were not taken, join the reserve.
  void consider(std::span<const Slot> slots, double value);
  void set_reserve(std::vector<Ranked> reserve) { reserve_ = std::move(reserve); }

  /// Adds a newcomer, or lets it take the weakest member's place, or keeps it in reserve.
  void offer(Slot slot);
  /// A deleted member is replaced from the reserve. Returns whether it was a member.
  bool erase(Slot slot);

  /// In the order in which they were chosen.
  [[nodiscard]] std::vector<Slot> members() const;
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] bool is_at_size_limit() const { return allowed_.is_at_size_limit(); }
  [[nodiscard]] double value() const { return value_; }

  /// Whether the members have changed since the last call.
  bool take_has_changed() { return std::exchange(has_changed_, false); }

  void transfer(const Archive& archive);
  void describe(Structure& structure) const;
  void check_invariants() const;

 private:
  struct Member {
    Slot slot = no_slot;
    double loss = 0;          // What the value would lose without it,
    bool is_current = false;  // measured since the selection last changed, or earlier.

    template <class Fields>
    void fields(Fields& each) {
      each(slot, loss, is_current);
    }
  };

  [[nodiscard]] std::optional<Member> weakest_making_room_for(Slot slot);
  [[nodiscard]] bool try_swap(Slot slot, const Member& weakest);
  void refill();
  void add(Slot slot, double gain);
  void remove(Slot slot);
  void note_change();
  void keep_in_reserve(Slot slot, double gain);

  Context& context_;
  std::vector<Member> members_;
  Subset set_;
  IndependentSet allowed_;  // The members again, in any order.
  std::vector<Ranked> reserve_;
  double value_ = 0;
  bool has_changed_ = false;
};

}  // namespace dynsub::engine
