// A weighted sum of objectives, its *terms*. It asks each of them every question.

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

template <class Oracle>
class Weighted {
 public:
  void add(double weight, std::unique_ptr<Oracle> oracle) {
    terms_.emplace_back(weight, std::move(oracle));
  }

  template <class Ask>
  [[nodiscard]] double sum(Ask ask) const {
    double total = 0;
    for (const auto& [weight, oracle] : terms_) total += weight * ask(*oracle);
    return total;
  }

  [[nodiscard]] auto begin() const { return terms_.begin(); }
  [[nodiscard]] auto end() const { return terms_.end(); }

 private:
  std::vector<std::pair<double, std::unique_ptr<Oracle>>> terms_;
};

class SumChain final : public ChainOracle {
 public:
  explicit SumChain(const Weighted<Oracles>& terms) {
    for (const auto& [weight, oracles] : terms) chains_.add(weight, oracles->chain());
  }

  double gain(Slot slot, std::size_t length) override {
    return chains_.sum([&](ChainOracle& chain) { return chain.gain(slot, length); });
  }

  void gains(std::span<const Slot> slots, std::size_t length, double* out) override {
    std::vector<double> of_term(slots.size());
    std::fill_n(out, slots.size(), 0.0);
    for (const auto& [weight, chain] : chains_) {
      chain->gains(slots, length, of_term.data());
      for (std::size_t i = 0; i < slots.size(); ++i) out[i] += weight * of_term[i];
    }
  }

  void push(Slot slot) override {
    for (const auto& term : chains_) term.second->push(slot);
  }

  void truncate(std::size_t length) override {
    for (const auto& term : chains_) term.second->truncate(length);
  }

 private:
  Weighted<ChainOracle> chains_;
};

class SumSet final : public SetOracle {
 public:
  explicit SumSet(const Weighted<Oracles>& terms) {
    for (const auto& [weight, oracles] : terms) sets_.add(weight, oracles->set());
  }

  double gain(Slot slot) override {
    return sets_.sum([&](SetOracle& set) { return set.gain(slot); });
  }

  double loss(Slot slot) override {
    return sets_.sum([&](SetOracle& set) { return set.loss(slot); });
  }

  double gain_without(Slot slot, Slot member) override {
    return sets_.sum([&](SetOracle& set) { return set.gain_without(slot, member); });
  }

  double value() override {
    return sets_.sum([](SetOracle& set) { return set.value(); });
  }

  void add(Slot slot) override {
    for (const auto& term : sets_) term.second->add(slot);
  }

  void remove(Slot slot) override {
    for (const auto& term : sets_) term.second->remove(slot);
  }

  [[nodiscard]] bool is_replayed() const override {
    return std::ranges::any_of(sets_, [](const auto& term) { return term.second->is_replayed(); });
  }

 private:
  Weighted<SetOracle> sets_;
};

class SumOracles final : public Oracles {
 public:
  explicit SumOracles(const OracleInputs& inputs) : objectives_(inputs.objective.terms) {
    Resources share = inputs.resources;
    share.cache_bytes /= objectives_.size();
    for (std::size_t i = 0; i < objectives_.size(); ++i) {
      Objective& term = objectives_[i];
      const ObjectiveEntry& entry = entry_of(term);
      if (entry.takes_reference && term.reference.empty()) {
        term.reference = inputs.objective.reference;
      }
      terms_.add(inputs.objective.weights[i],
                 entry.make({term, inputs.ground, share, /*serves_greedy=*/false}));
    }
  }

  std::unique_ptr<ChainOracle> chain() override { return std::make_unique<SumChain>(terms_); }
  std::unique_ptr<SetOracle> set() override { return std::make_unique<SumSet>(terms_); }

  [[nodiscard]] std::size_t items_read(Slot slot) const override {
    std::size_t items = 0;
    for (const auto& term : terms_) items += term.second->items_read(slot);
    return items;
  }

  std::size_t prepare(Updates coming, Sequence first) override {
    for (const auto& term : terms_) coming = coming.first(term.second->prepare(coming, first));
    return coming.size();
  }

 private:
  std::vector<Objective> objectives_;  // Each with the reference points that it reads.
  Weighted<Oracles> terms_;
};

void check_sum(const Objective& sum) {
  require(!sum.terms.empty(), "a sum needs a term, as in 2*coverage+0.5*features");
  require(sum.weights.size() == sum.terms.size(), "a sum needs one weight for each term");
  for (std::size_t i = 0; i < sum.terms.size(); ++i) {
    const ObjectiveEntry& entry = entry_of(sum.terms[i]);
    require(!entry.has_terms, "a term cannot be a sum; sum_of takes one apart");
    require(entry.make != nullptr && !entry.is_sampled,
            fmt::format("{} cannot be a term of a sum", entry.name));
    require(sum.weights[i] >= 0 && sum.weights[i] <= limits::largest_entry,
            fmt::format("the weight of {} must be from 0 to {}, not {}", entry.name,
                        limits::largest_entry, sum.weights[i]));
    if (entry.check != nullptr) entry.check(sum.terms[i]);
  }
}

void check_for_each_term(const Objective& sum, const Element& element) {
  for (const Objective& term : sum.terms) check_payload(entry_of(term), term, element);
}

}  // namespace

ObjectiveEntry sum_entry() {
  return {.name = "sum",
          .summary = "A weighted sum of objectives.",
          .payload = Payload::anything,
          .monotone = true,
          .make = make_oracles<SumOracles>,
          .check = check_sum,
          .check_element = check_for_each_term,
          .has_terms = true};
}

}  // namespace dynsub::engine

dynsub::Objective dynsub::sum_of(const std::vector<std::pair<double, Objective>>& terms) {
  Objective sum{.name = "sum"};
  for (const auto& [weight, term] : terms) {
    const bool is_sum = term.name == sum.name && term.weights.size() == term.terms.size();
    for (std::size_t i = 0; i < (is_sum ? term.terms.size() : 1); ++i) {
      Objective& added = sum.terms.emplace_back(is_sum ? term.terms[i] : term);
      if (added.reference.empty()) added.reference = term.reference;
      sum.weights.push_back(is_sum ? weight * term.weights[i] : weight);
    }
  }
  return sum;
}
