// Directed cut: the weight from chosen elements to the ids in their items that are not chosen,
// live or not. Loops count nothing. An element gains its weight to the unchosen, less the weight
// that the chosen give it, so a gain or a loss costs the element's size.

#include <absl/container/flat_hash_map.h>

#include "engine/ground/view.h"
#include "engine/numeric/exact_sum.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/name_stacks.h"

namespace dynsub::engine {
namespace {

// Calls `visit(target, weight)` for each arc that leaves the element.
template <class Visit>
void for_each_arc(const View& ground, Slot slot, Visit visit) {
  const Name self = ground.id(slot);
  ground.for_each_item(slot, [&](Name target, double weight) {
    if (target != self) visit(target, weight);
  });
}

class CutChain final : public ChainOracle {
 public:
  explicit CutChain(const View& ground) : ground_(ground), incoming_(ground.names()) {}

  double gain(Slot slot, std::size_t length) override {
    double leaving = 0;
    for_each_arc(ground_, slot, [&](Name target, double weight) {
      if (incoming_.at(target, length) != chosen) leaving += weight;
    });
    return leaving - incoming_.at(ground_.id(slot), length);
  }

  void push(Slot slot) override {
    const std::size_t length = incoming_.length();
    for_each_arc(ground_, slot, [&](Name target, double weight) {
      const double so_far = incoming_.at(target, length);
      if (so_far != chosen) incoming_.set(target, so_far + weight);
    });
    incoming_.set(ground_.id(slot), chosen);
    incoming_.end_element();
  }

  void truncate(std::size_t length) override { incoming_.truncate(length); }

 private:
  // Once an id is chosen, its incoming weight is never asked for, and this mark takes its place.
  static constexpr double chosen = -1;

  const View& ground_;
  NameStacks incoming_;
};

class CutSet final : public SetOracle {
 public:
  explicit CutSet(const View& ground) : ground_(ground) {}

  double gain(Slot slot) override {
    const std::uint8_t* const all = chosen_array();
    double leaving = 0;
    for_each_arc(ground_, slot, [&](Name target, double weight) {
      leaving += (all != nullptr ? all[index(target)] : chosen_[target]) != 0 ? 0 : weight;
    });
    const Name self = ground_.id(slot);
    const auto other = other_arcs_.find(self);
    return leaving -
           (unit_arcs_[self] + (other == other_arcs_.end() ? 0 : other->second.weight.value()));
  }

  // Without loops, an element's own membership plays no part in its gain.
  double loss(Slot slot) override { return gain(slot); }

  void add(Slot slot) override { move(slot, 1); }
  void remove(Slot slot) override { move(slot, -1); }

  double amend(Slot slot, const ItemChange& change, bool is_member) override {
    if (change.item == ground_.id(slot)) return 0;
    const bool is_cut = chosen_[change.item] == 0;
    if (is_member && change.before) move_arc(change.item, *change.before, is_cut, -1, nullptr);
    if (is_member && change.after) move_arc(change.item, *change.after, is_cut, 1, nullptr);
    return is_cut ? change.rise() : 0;
  }

  double value() override {
    ExactSum total = other_cut_;
    total.add(static_cast<double>(unit_cut_));
    return total.value();
  }

 private:
  struct Arcs {
    ExactSum weight;
    int count = 0;
  };

  // A view of a small part of the collection gets no arrays over all of its names.
  const std::uint8_t* chosen_array() {
    const std::size_t bound = ground_.names().bound();
    if (chosen_.array(bound) == nullptr) {
      chosen_.reserve(ground_.size() + ground_.item_count(), bound);
      unit_arcs_.reserve(ground_.size() + ground_.item_count(), bound);
    }
    return chosen_.array(bound);
  }

  // `units` is the array of `unit_arcs_`, if the caller has it.
  void move_arc(Name target, double weight, bool is_cut, int sign, int* units) {
    if (weight == 1) {
      units != nullptr ? void(units[index(target)] += sign)
                       : unit_arcs_.set(target, unit_arcs_[target] + sign);
      unit_cut_ += is_cut ? sign : 0;
      return;
    }
    Arcs& arcs = other_arcs_[target];
    arcs.weight.add(sign * weight);
    if ((arcs.count += sign) == 0) other_arcs_.erase(target);
    if (is_cut) other_cut_.add(sign * weight);
  }

  void move(Slot slot, int sign) {
    const std::uint8_t* const all = chosen_array();
    int* const units = unit_arcs_.array(ground_.names().bound());
    for_each_arc(ground_, slot, [&](Name target, double weight) {
      const bool is_cut = (all != nullptr ? all[index(target)] : chosen_[target]) == 0;
      move_arc(target, weight, is_cut, sign, units);
    });
    const Name self = ground_.id(slot);
    chosen_.set(self, sign > 0 ? 1 : 0);
    unit_cut_ -= std::int64_t{sign} * unit_arcs_[self];
    if (const auto other = other_arcs_.find(self); other != other_arcs_.end()) {
      other_cut_.add(other->second.weight, -sign);
    }
  }

  // The arcs that members send to each id, and those of them that are cut. Most weights are 1,
  // and those need only be counted.
  const View& ground_;
  SparseArray<std::uint8_t> chosen_;
  SparseArray<int> unit_arcs_;
  absl::flat_hash_map<Name, Arcs> other_arcs_;
  std::int64_t unit_cut_ = 0;
  ExactSum other_cut_;
};

// Of the two arcs between a pair of nodes, at most one is cut. So each pair counts once, with the
// heavier.
class CutEnvelope final : public Envelope {
 public:
  explicit CutEnvelope(const View& ground) : ground_(ground) {}

  void add(Slot slot) override { move(slot, 1); }
  void remove(Slot slot) override { move(slot, -1); }
  double value() override { return total_.value(); }

 private:
  void move(Slot slot, double sign) {
    const Name self = ground_.id(slot);
    for_each_arc(ground_, slot, [&](Name target, double weight) {
      sign > 0 ? void(arcs_.emplace(std::pair(self, target), weight))
               : void(arcs_.erase({self, target}));
      const auto opposite = arcs_.find({target, self});
      const double known = opposite == arcs_.end() ? 0 : opposite->second;
      if (weight <= known) return;
      total_.add(sign * weight);
      total_.subtract(sign * known);
    });
  }

  const View& ground_;
  absl::flat_hash_map<std::pair<Name, Name>, double> arcs_;
  ExactSum total_;
};

struct CutArcs : ItemsAlone {
  using ItemsAlone::ItemsAlone;
  [[nodiscard]] bool counts(Slot slot, Name item) const { return item != get().id(slot); }
  [[nodiscard]] std::unique_ptr<Envelope> envelope() const {
    return std::make_unique<CutEnvelope>(get());
  }
};

}  // namespace

ObjectiveEntry cut_entry() {
  return {
      .name = "cut",
      .summary = "The weight from chosen elements to the ids in their items that are not chosen.",
      .payload = Payload::arcs,
      .monotone = false,
      .make = make_oracles<SharingOracles<CutArcs, CutChain, CutSet>>};
}

}  // namespace dynsub::engine
