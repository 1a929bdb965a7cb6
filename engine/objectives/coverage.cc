// Coverage: the sum over items of the largest weight that a chosen element gives the item.
// A gain or a loss costs the element's size.

#include <absl/container/btree_set.h>

#include <algorithm>
#include <utility>

#include "engine/base/small_numbers.h"
#include "engine/base/sparse_array.h"
#include "engine/ground/view.h"
#include "engine/numeric/exact_sum.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/first_covers.h"
#include "engine/objectives/name_stacks.h"

namespace dynsub::engine {
namespace {

// Most elements weigh all their items 1, and for those it is enough to know who came first.
class CoverageChain final : public ChainOracle {
 public:
  explicit CoverageChain(const View& ground)
      : ground_(ground), plain_(ground.names()), weighted_(ground.names()) {}

  double gain(Slot slot, std::size_t length) override {
    if (weighted_.is_empty() && ground_.weights(slot).empty()) {
      return static_cast<double>(plain_.count_uncovered(ground_.items(slot), length));
    }
    double sum = 0;
    ground_.for_each_item(
        slot, [&](Name item, double weight) { sum += std::max(0.0, weight - best(item, length)); });
    return sum;
  }

  void push(Slot slot) override {
    const bool is_plain = ground_.weights(slot).empty();
    plain_.push(is_plain ? ground_.items(slot) : std::span<const Name>());
    if (!is_plain) {
      ground_.for_each_item(slot, [&](Name item, double weight) {
        if (weight > best(item, weighted_.length())) weighted_.set(item, weight);
      });
    }
    weighted_.end_element();
  }

  void truncate(std::size_t length) override {
    plain_.truncate(length);
    weighted_.truncate(length);
  }

 private:
  [[nodiscard]] double best(Name item, std::size_t length) const {
    return std::max(plain_.is_covered(item, length) ? 1.0 : 0.0, weighted_.at(item, length));
  }

  const View& ground_;
  FirstCovers plain_;
  NameStacks weighted_;
};

class CoverageSet final : public SetOracle {
 public:
  explicit CoverageSet(const View& ground) : ground_(ground) {}

  double gain(Slot slot) override {
    if (is_plain(slot)) return count_with_ones(slot, 0);
    double sum = 0;
    ground_.for_each_item(
        slot, [&](Name item, double weight) { sum += std::max(0.0, weight - best(item)); });
    return sum;
  }

  double loss(Slot slot) override {
    if (others_.empty()) return count_with_ones(slot, 1);
    double sum = 0;
    ground_.for_each_item(slot, [&](Name item, double weight) {
      if (weight == best(item)) sum += weight - second_best(item);
    });
    return sum;
  }

  void add(Slot slot) override {
    const std::size_t bound = ground_.names().bound();
    ones_.allow(++members_);
    ones_.reserve(items_ += ground_.items(slot).size(), bound);
    if (count_in_array<1>(slot)) return;
    best_other_.reserve(others_.size(), bound);
    ground_.for_each_item(slot, [&](Name item, double weight) { add_item(item, weight); });
  }

  void remove(Slot slot) override {
    items_ -= ground_.items(slot).size();
    --members_;
    if (count_in_array<-1>(slot)) return;
    ground_.for_each_item(slot, [&](Name item, double weight) { remove_item(item, weight); });
  }

  double amend(Slot /*slot*/, const ItemChange& change, bool is_member) override {
    const std::size_t bound = ground_.names().bound();
    if (is_member && change.before) {
      remove_item(change.item, *change.before);
      --items_;
    }
    const double others = best(change.item);
    if (is_member && change.after) {
      ++items_;
      add_item(change.item, *change.after);
    }
    ones_.reserve(items_, bound);
    best_other_.reserve(others_.size(), bound);
    return std::max(others, change.after.value_or(0)) - std::max(others, change.before.value_or(0));
  }

  double value() override {
    if (others_.empty()) return static_cast<double>(best_ones_);
    ExactSum total = other_bests_;
    total.add(static_cast<double>(best_ones_));
    return total.value();
  }

 private:
  using Others =
      absl::btree_multiset<std::pair<Name, double>>;  // Negated, so the largest is first.

  void add_item(Name item, double weight) {
    const double before = best(item);
    if (weight == 1) {
      ones_.set(item, ones_[item] + 1);
    } else {
      others_.emplace(item, -weight);
      best_other_.set(item, std::max(best_other_[item], weight));
    }
    note_best(before, best(item));
  }

  void remove_item(Name item, double weight) {
    const double before = best(item);
    if (weight == 1) {
      ones_.set(item, ones_[item] - 1);
    } else {
      const auto next = others_.erase(others_.lower_bound({item, -weight}));
      if (weight == best_other_[item]) best_other_.set(item, weight_at(next, item));
    }
    note_best(before, best(item));
  }

  [[nodiscard]] bool is_plain(Slot slot) const {
    return others_.empty() && ground_.weights(slot).empty();
  }
  [[nodiscard]] double best(Name item) const {
    return std::max(ones_[item] > 0 ? 1.0 : 0.0, others_.empty() ? 0 : best_other_[item]);
  }
  [[nodiscard]] double weight_at(Others::const_iterator other, Name item) const {
    return other != others_.end() && other->first == item ? -other->second : 0;
  }

  // While every weight is 1, a gain or a loss is a count that needs no branch.
  [[nodiscard]] double count_with_ones(Slot slot, std::uint32_t wanted) const {
    return static_cast<double>(ones_.count_if(ground_.items(slot), ground_.names().bound(),
                                              [=](std::uint32_t ones) { return ones == wanted; }));
  }

  // The quick way to add or remove an element. Returns false where it does not apply.
  template <int Step>
  bool count_in_array(Slot slot) {
    return is_plain(slot) && ones_.with_array([&]<class Count>(SparseArray<Count>& sparse) {
      Count* const ones = sparse.array(ground_.names().bound());
      if (ones == nullptr) return false;
      std::int64_t alone = 0;
      for (const Name item : ground_.items(slot)) {
        const Count before = ones[index(item)];
        ones[index(item)] = static_cast<Count>(before + Step);
        alone += before == (Step > 0 ? 0 : 1) ? 1 : 0;
      }
      best_ones_ += Step * alone;
      return true;
    });
  }

  // The largest weight that is left once one copy of the best is gone.
  [[nodiscard]] double second_best(Name item) const {
    const double other = best_other_[item];
    if (best(item) == 1) return ones_[item] > 1 ? 1 : other;
    if (other == 0) return 0;
    return std::max(ones_[item] > 0 ? 1.0 : 0.0,
                    weight_at(std::next(others_.lower_bound({item, -other})), item));
  }

  void note_best(double before, double now) {
    if (before == now) return;
    best_ones_ += (now == 1 ? 1 : 0) - (before == 1 ? 1 : 0);
    if (before != 1) other_bests_.subtract(before);
    if (now != 1) other_bests_.add(now);
  }

  // The members' weights for each item. Most weights are 1, and those need only be counted.
  const View& ground_;
  std::size_t members_ = 0;
  std::size_t items_ = 0;
  SmallNumbers ones_{SmallNumbers::Usual::zero};
  Others others_;
  SparseArray<double> best_other_;
  std::int64_t best_ones_ = 0;  // The value is this count of items, and the sum for the others.
  ExactSum other_bests_;
};

struct CoveredItems : ItemsAlone {
  using ItemsAlone::ItemsAlone;
  [[nodiscard]] static bool counts(Slot /*slot*/, Name /*item*/) { return true; }
  [[nodiscard]] std::unique_ptr<Envelope> envelope() const {
    return std::make_unique<CoverageSet>(get());
  }
};

}  // namespace

ObjectiveEntry coverage_entry() {
  return {
      .name = "coverage",
      .summary = "The sum over items of the largest weight that a chosen element gives the item.",
      .payload = Payload::items,
      .monotone = true,
      .make = make_oracles<SharingOracles<CoveredItems, CoverageChain, CoverageSet>>,
      .priced = Priced::items};
}

}  // namespace dynsub::engine
