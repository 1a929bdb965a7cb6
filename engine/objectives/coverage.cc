// Coverage: the sum over items of the largest weight that a chosen element gives the item.
// A gain or a loss costs the element's size.

#include <absl/container/btree_set.h>

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "engine/exact_sum.h"
#include "engine/ground_set.h"
#include "engine/objectives/name_stacks.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

class CoverageChain final : public ChainOracle {
 public:
  explicit CoverageChain(const GroundSet& ground) : ground_(ground), best_(ground.names()) {}

  double gain(Slot slot, std::size_t length) override {
    if (first_weighted_ == never && ground_.weights(slot).empty()) {
      return static_cast<double>(best_.count_unset(ground_.items(slot), length));
    }
    double sum = 0;
    ground_.for_each_item(slot, [&](Name item, double weight) {
      sum += std::max(0.0, weight - best_.at(item, length));
    });
    return sum;
  }

  void push(Slot slot) override {
    const std::size_t length = best_.length();
    if (!ground_.weights(slot).empty()) first_weighted_ = std::min(first_weighted_, length);
    if (first_weighted_ == never) {
      best_.set_unset(ground_.items(slot), 1);
    } else {
      ground_.for_each_item(slot, [&](Name item, double weight) {
        if (weight > best_.at(item, length)) best_.set(item, weight);
      });
    }
    best_.end_element();
  }

  void truncate(std::size_t length) override {
    if (first_weighted_ >= length) first_weighted_ = never;
    best_.truncate(length);
  }

 private:
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();

  const GroundSet& ground_;
  NameStacks best_;
  std::size_t first_weighted_ = never;
};

class CoverageSet final : public SetOracle {
 public:
  explicit CoverageSet(const GroundSet& ground) : ground_(ground) {}

  double gain(Slot slot) override {
    if (others_.empty() && ground_.weights(slot).empty()) return count_with_ones(slot, 0);
    double sum = 0;
    ground_.for_each_item(slot, [&](Name item, double weight) {
      const double best = index(item) < covers_.size() ? covers_[index(item)].best : 0;
      sum += std::max(0.0, weight - best);
    });
    return sum;
  }

  double loss(Slot slot) override {
    if (others_.empty()) return count_with_ones(slot, 1);
    double sum = 0;
    ground_.for_each_item(slot, [&](Name item, double weight) {
      if (weight == covers_[index(item)].best) sum += weight - second_best(item);
    });
    return sum;
  }

  void add(Slot slot) override {
    if (covers_.size() < ground_.names().bound()) covers_.resize(ground_.names().bound());
    ground_.for_each_item(slot, [&](Name item, double weight) {
      Cover& cover = covers_[index(item)];
      if (weight == 1) {
        ++cover.ones;
      } else {
        ++cover.others;
        others_.emplace(item, -weight);
      }
      if (weight > cover.best) set_best(cover, weight);
    });
  }

  void remove(Slot slot) override {
    ground_.for_each_item(slot, [&](Name item, double weight) {
      Cover& cover = covers_[index(item)];
      if (weight == cover.best) set_best(cover, second_best(item));
      if (weight == 1) {
        --cover.ones;
      } else {
        --cover.others;
        others_.erase(others_.lower_bound({item, -weight}));
      }
    });
  }

  double value() override {
    ExactSum total = other_bests_;
    total.add(static_cast<double>(best_ones_));
    return total.value();
  }

 private:
  // The members' weights for one item. Most weights are 1, and those need only be counted.
  struct Cover {
    double best = 0;
    std::uint32_t ones = 0;
    std::uint32_t others = 0;
  };

  // While every weight is 1, a gain or a loss is a count that needs no branch.
  [[nodiscard]] double count_with_ones(Slot slot, std::uint32_t ones) const {
    std::size_t count = 0;
    for (const Name item : ground_.items(slot)) {
      count += (index(item) < covers_.size() ? covers_[index(item)].ones : 0) == ones ? 1U : 0U;
    }
    return static_cast<double>(count);
  }

  // The largest weight that is left once one copy of the best is gone.
  [[nodiscard]] double second_best(Name item) const {
    const Cover& cover = covers_[index(item)];
    const bool best_is_one = cover.best == 1;
    const double one = cover.ones > (best_is_one ? 1U : 0U) ? 1 : 0;
    if (cover.others <= (best_is_one ? 0U : 1U)) return one;
    auto other = others_.lower_bound({item, -cover.best});
    if (!best_is_one) ++other;
    return std::max(one, -other->second);
  }

  void set_best(Cover& cover, double weight) {
    best_ones_ += (weight == 1 ? 1 : 0) - (cover.best == 1 ? 1 : 0);
    if (cover.best != 1 && cover.best != 0) other_bests_.subtract(cover.best);
    if (weight != 1 && weight != 0) other_bests_.add(weight);
    cover.best = weight;
  }

  const GroundSet& ground_;
  std::vector<Cover> covers_;
  absl::btree_multiset<std::pair<Name, double>> others_;  // Negated, so the largest comes first.
  std::int64_t best_ones_ = 0;  // The value is this count of items, and the sum for the others.
  ExactSum other_bests_;
};

}  // namespace

std::unique_ptr<Oracles> make_coverage(const OracleInputs& inputs) {
  return std::make_unique<PlainOracles<CoverageChain, CoverageSet>>(inputs.ground);
}

}  // namespace dynsub::engine
