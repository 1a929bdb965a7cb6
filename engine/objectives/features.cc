// Feature-based: the sum over features of a concave function of the chosen elements' total. The
// positions of `vector` and the names of `items` are both features. A gain or a loss costs the
// element's size.

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/base/floats.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/ground/view.h"
#include "engine/numeric/elementary.h"
#include "engine/numeric/exact_sum.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/name_stacks.h"

namespace dynsub::engine {
namespace {

class Concave {
 public:
  explicit Concave(const OracleInputs& inputs)
      : ground_(inputs.ground), is_sqrt_(inputs.objective.concave == "sqrt") {}

  [[nodiscard]] const View& ground() const { return ground_; }
  [[nodiscard]] std::size_t items_read(Slot slot) const { return ground_.items(slot).size(); }

  [[nodiscard]] double of(double total) const {
    return is_sqrt_ ? std::sqrt(total) : portable_log1p(total);
  }

  // g(total + value) − g(total), in a form that does not cancel.
  [[nodiscard]] double rise(double total, double value) const {
    if (value == 0) return 0;
    return is_sqrt_ ? value / (std::sqrt(total + value) + std::sqrt(total))
                    : portable_log1p(value / (1 + total));
  }

 private:
  const View& ground_;
  bool is_sqrt_;
};

class FeatureChain final : public ChainOracle {
 public:
  explicit FeatureChain(const Concave& concave)
      : concave_(concave), ground_(concave.ground()), sparse_(ground_.names()) {}

  double gain(Slot slot, std::size_t length) override {
    double sum = 0;
    const auto vector = ground_.vector(slot);
    const std::vector<double>& totals = dense_[length];
    for (std::size_t i = 0; i < vector.size(); ++i) {
      sum += concave_.rise(totals.empty() ? 0 : totals[i], vector[i]);
    }
    ground_.for_each_item(slot, [&](Name name, double value) {
      sum += concave_.rise(sparse_.at(name, length), value);
    });
    return sum;
  }

  void push(Slot slot) override {
    const auto vector = ground_.vector(slot);
    std::vector<double> totals = dense_.back();
    totals.resize(std::max(totals.size(), vector.size()));
    for (std::size_t i = 0; i < vector.size(); ++i) totals[i] += vector[i];
    dense_.push_back(std::move(totals));
    ground_.for_each_item(slot, [&](Name name, double value) {
      sparse_.set(name, sparse_.at(name, sparse_.length()) + value);
    });
    sparse_.end_element();
  }

  void truncate(std::size_t length) override {
    dense_.resize(length + 1);
    sparse_.truncate(length);
  }

 private:
  const Concave& concave_;
  const View& ground_;
  std::vector<std::vector<double>> dense_{1};  // For each prefix. Empty until the first vector.
  NameStacks sparse_;
};

class FeatureSet final : public SetOracle {
 public:
  explicit FeatureSet(const Concave& concave) : concave_(concave), ground_(concave.ground()) {}

  double gain(Slot slot) override {
    double sum = 0;
    for_each_feature(
        slot, [&](Feature& feature, double value) { sum += concave_.rise(feature.total, value); });
    return sum;
  }

  double loss(Slot slot) override {
    double sum = 0;
    for_each_feature(slot, [&](Feature& feature, double value) {
      feature.sum.subtract(value);
      sum += concave_.rise(feature.sum.value(), value);
      feature.sum.add(value);
    });
    return sum;
  }

  void add(Slot slot) override {
    ground_.for_each_item(slot, [&](Name name, double value) {
      if (value > 0) sparse_.try_emplace(name);
    });
    move(slot, 1);
  }

  void remove(Slot slot) override {
    move(slot, -1);
    for (const Name name : ground_.items(slot)) {
      const auto found = sparse_.find(name);
      if (found != sparse_.end() && found->second.total == 0) sparse_.erase(found);
    }
  }

  double value() override { return value_.value(); }

 private:
  struct Feature {
    ExactSum sum;
    double total = 0;  // The sum, rounded.
  };

  template <class Visit>
  void for_each_feature(Slot slot, Visit visit) {
    const auto vector = ground_.vector(slot);
    dense_.resize(std::max(dense_.size(), vector.size()));
    for (std::size_t i = 0; i < vector.size(); ++i) {
      if (vector[i] > 0) visit(dense_[i], vector[i]);
    }
    Feature unused;
    ground_.for_each_item(slot, [&](Name name, double value) {
      const auto found = sparse_.find(name);
      if (value > 0) visit(found == sparse_.end() ? unused : found->second, value);
    });
  }

  void move(Slot slot, int sign) {
    for_each_feature(slot, [&](Feature& feature, double value) {
      value_.subtract(concave_.of(feature.total));
      feature.sum.add(sign * value);
      feature.total = feature.sum.value();
      value_.add(concave_.of(feature.total));
    });
  }

  const Concave& concave_;
  const View& ground_;
  std::vector<Feature> dense_;
  absl::flat_hash_map<Name, Feature> sparse_;
  ExactSum value_;
};

void check_features(const Objective& /*objective*/, const Element& element) {
  const bool has_negative = !are_within(element.vector, 0, limits::largest_entry);
  for (std::size_t i = 0; has_negative && i < element.vector.size(); ++i) {
    if (element.vector[i] >= 0) continue;
    refuse("entry {} of the vector is {}, and a feature cannot be negative", i + 1,
           element.vector[i]);
  }
  for (const Item& item : element.items) {
    if (item.weight <= limits::largest_entry) continue;
    refuse("the feature {} is {}, beyond {}", quote(item.name), item.weight, limits::largest_entry);
  }
}

}  // namespace

ObjectiveEntry features_entry() {
  return {.name = "features",
          .summary = "The sum over features of a concave function of the chosen elements' total.",
          .payload = Payload::features,
          .demands = "Each feature is from 0 to 1e15.",
          .monotone = true,
          .settings = {field_setting({.name = "concave",
                                      .placeholder = "NAME",
                                      .help = "the concave function",
                                      .choices = {"sqrt", "log1p"}},
                                     &Objective::concave)},
          .make = make_oracles<SharingOracles<Concave, FeatureChain, FeatureSet>>,
          .check_element = check_features};
}

}  // namespace dynsub::engine
