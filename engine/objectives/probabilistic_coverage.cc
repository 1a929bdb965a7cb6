// Probabilistic coverage: a weight is the chance that an element covers an item, and f is the
// expected number of covered items, Σ (1 − Π (1 − weight)). A gain or a loss costs the element's
// size.

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/ground/view.h"
#include "engine/numeric/elementary.h"
#include "engine/numeric/exact_sum.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/name_stacks.h"

namespace dynsub::engine {
namespace {

class ChanceChain final : public ChainOracle {
 public:
  explicit ChanceChain(const View& ground) : ground_(ground), covered_(ground.names()) {}

  double gain(Slot slot, std::size_t length) override {
    double sum = 0;
    ground_.for_each_item(
        slot, [&](Name item, double chance) { sum += chance * (1 - covered_.at(item, length)); });
    return sum;
  }

  void push(Slot slot) override {
    ground_.for_each_item(slot, [&](Name item, double chance) {
      const double before = covered_.at(item, covered_.length());
      covered_.set(item, std::min(1.0, before + chance * (1 - before)));
    });
    covered_.end_element();
  }

  void truncate(std::size_t length) override { covered_.truncate(length); }

 private:
  const View& ground_;
  NameStacks covered_;  // The chance that each item is.
};

// The members' chances of covering one item. A product cannot be undone exactly, but a sum can, so
// this keeps the *hazard* −ln Π (1 − chance).
class Attempts {
 public:
  void count(double chance, int sign) {
    attempts_ += sign;
    if (chance == 1) {
      certain_ += sign;
    } else {
      hazard_.add(sign * portable_log1p(chance / (1 - chance)));
    }
    missed_ = certain_ > 0 ? 0 : portable_exp(-hazard_.value());
  }

  [[nodiscard]] bool is_empty() const { return attempts_ == 0; }
  [[nodiscard]] double missed() const { return missed_; }

  [[nodiscard]] double covered() const {
    if (missed_ < 0.5) return 1 - missed_;
    // Close to 1, `missed_` has lost the hazard's low digits. The last factor puts them back.
    const double hazard = hazard_.value();
    return missed_ == 1 ? hazard : (1 - missed_) * (hazard / -portable_log(missed_));
  }

 private:
  ExactSum hazard_;
  int attempts_ = 0;
  int certain_ = 0;  // Their hazard would be infinite.
  double missed_ = 1;
};

class ChanceSet final : public SetOracle {
 public:
  explicit ChanceSet(const View& ground) : ground_(ground) {}

  double gain(Slot slot) override {
    double sum = 0;
    ground_.for_each_item(slot, [&](Name item, double chance) {
      const auto found = items_.find(item);
      sum += chance * (found == items_.end() ? 1 : found->second.missed());
    });
    return sum;
  }

  double loss(Slot slot) override {
    double sum = 0;
    ground_.for_each_item(slot, [&](Name item, double chance) {
      Attempts& attempts = items_.at(item);
      attempts.count(chance, -1);
      sum += chance * attempts.missed();
      attempts.count(chance, 1);
    });
    return sum;
  }

  void add(Slot slot) override { move(slot, 1); }
  void remove(Slot slot) override { move(slot, -1); }
  double value() override { return value_.value(); }

 private:
  void move(Slot slot, int sign) {
    ground_.for_each_item(slot, [&](Name item, double chance) {
      Attempts& attempts = items_[item];
      value_.subtract(attempts.covered());
      attempts.count(chance, sign);
      value_.add(attempts.covered());
      if (attempts.is_empty()) items_.erase(item);
    });
  }

  const View& ground_;
  absl::flat_hash_map<Name, Attempts> items_;
  ExactSum value_;
};

void check_chances(const Objective& /*objective*/, const Element& element) {
  for (const Item& item : element.items) {
    if (item.weight <= 1) continue;
    refuse("the item {} has weight {}, and a probability is at most 1", quote(item.name),
           item.weight);
  }
}

}  // namespace

ObjectiveEntry probabilistic_coverage_entry() {
  return {.name = "probabilistic-coverage",
          .summary =
              "The expected number of covered items, where a weight is the chance that an element "
              "covers that item.",
          .payload = Payload::items,
          .demands = "Each weight is from 0 to 1.",
          .monotone = true,
          .make = make_oracles<SharingOracles<ItemsAlone, ChanceChain, ChanceSet>>,
          .check_element = check_chances};
}

}  // namespace dynsub::engine
