#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "dynsub/solution.h"
#include "engine/algorithms/amendment.h"
#include "engine/algorithms/influence/estimate.h"
#include "engine/algorithms/moved.h"
#include "engine/base/ranked.h"
#include "engine/base/types.h"
#include "engine/ground/archive.h"
#include "engine/ground/item_lists.h"

namespace dynsub::engine {

/// The updates that an algorithm takes. In all but the first two, deletions must come in the
/// order that `expires` announced.
enum class Model { any, insertions_only, insertions_then_deletions, deletions_only, announced };

class Monitor;

/// The chosen element that is most similar to another, or `no_slot`.
struct Served {
  Slot by = no_slot;
  float similarity = 0;
};

/// Keeps a selection from the ground set. An update is any number of insertions, deletions and
/// amendments, and then a call to `publish`.
class Algorithm {
 public:
  virtual ~Algorithm() = default;

  [[nodiscard]] virtual Model model() const { return Model::any; }
  /// If so, `insert` and `erase` are told of given elements too. Their singleton values are 0.
  [[nodiscard]] virtual bool takes_given() const { return false; }

  /// The element is in the ground set with its singleton value.
  virtual void insert(Slot slot) = 0;
  /// The element leaves the ground set after the call, so no oracle may keep it.
  virtual void erase(Slot slot) = 0;
  /// An amendment is these three, and the element keeps its slot. The first still sees the old
  /// element. The second is only for an amendment in place. The third sees the new element, with
  /// its singleton value. By default it is a deletion and an insertion.
  virtual void begin_amendment(const Amendment& amendment) { erase(amendment.slot); }
  virtual void amend_item(Slot /*slot*/, const ItemChange& /*change*/) {}
  virtual void end_amendment(const Amendment& amendment) { insert(amendment.slot); }
  /// Whether inserting a live id is an amendment too. Otherwise that makes a new element.
  [[nodiscard]] virtual bool keeps_identities() const { return false; }

  /// See `Solve`.
  virtual void solve(bool /*replace*/) {}
  /// Takes in the live elements, oldest first, in place of being told of them one at a time.
  virtual void adopt(std::span<const Slot> slots) {
    for (const Slot slot : slots) insert(slot);
  }
  /// The same, where an allowed selection is known that is as good as a solve's.
  virtual void resume(std::span<const Slot> slots, std::span<const Slot> /*selection*/) {
    adopt(slots);
  }
  /// The minimums in force have changed in this update. Returns whether it can go on under them.
  virtual bool follow_minimums() { return false; }
  /// Otherwise a new one takes in the live elements, with the help of the one from before, which is
  /// of the same type and has been told of this update.
  virtual void take_over(std::span<const Slot> slots, const Algorithm& /*old*/) { adopt(slots); }
  /// Settles the selection, and says how it has moved since the last call.
  virtual Moved publish() = 0;

  [[nodiscard]] virtual std::vector<Slot> selection() const = 0;
  /// A number by which `selection` is sorted. One that lists the elements that enter must have it.
  [[nodiscard]] virtual std::optional<std::uint64_t> precedence(Slot /*member*/) const {
    return std::nullopt;
  }
  [[nodiscard]] virtual double value() const = 0;
  [[nodiscard]] virtual std::optional<double> guarantee() const = 0;
  /// Whether that holds only on average over the seeds.
  [[nodiscard]] virtual bool is_guarantee_expected() const { return false; }
  [[nodiscard]] virtual std::optional<double> upper_bound() const { return std::nullopt; }
  /// If there is one, the value and the bounds are about samples, and this is what users get.
  [[nodiscard]] virtual std::optional<Estimate> estimate() const { return std::nullopt; }
  /// An upper bound that takes long work, from an algorithm that keeps none.
  [[nodiscard]] virtual std::optional<double> certify(const Monitor& /*monitor*/) const {
    return std::nullopt;
  }
  /// The selection in greedy order with its gains, where oracles cannot give those.
  [[nodiscard]] virtual std::optional<std::vector<Ranked>> rank(const Monitor& /*monitor*/) const {
    return std::nullopt;
  }
  /// Whether it is certain that no allowed element would add value.
  [[nodiscard]] virtual bool is_maximal() const { return false; }
  /// The element's exemplar, from an algorithm that keeps those.
  [[nodiscard]] virtual std::optional<Served> served(Slot /*slot*/) const { return std::nullopt; }

  /// Saves, or loads into a new object, between updates.
  virtual void transfer(const Archive& archive) = 0;
  /// About how many of the saved words would be for work that ends within a few updates.
  [[nodiscard]] virtual std::size_t passing_words() const { return 0; }
  /// Adds its sizes to `structure`.
  virtual void describe(Structure& structure) const = 0;
  virtual void check_invariants() const = 0;
};

}  // namespace dynsub::engine
