// Graph cut (Lin and Bilmes 2010): λ times the total similarity of the chosen elements to the
// reference points, less their total similarity to themselves. That second sum is over all ordered
// pairs, an element with itself included. Negative similarities count as 0.
//
// An element's value alone costs m·d, once. After that, a gain or a loss costs k·d.

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/numeric/exact_sum.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/replayed_set.h"
#include "engine/objectives/similarity_rows.h"

namespace dynsub::engine {
namespace {

NamedSetting<Objective, double> lambda_setting() {
  return {{.name = "lambda",
           .placeholder = "L",
           .help = "the weight of standing for the points, against being alike",
           .least = 0,
           .most = 1e15},
          /*usual=*/2};
}

// What each element is worth alone, and what two cost together.
class GraphCut {
 public:
  explicit GraphCut(const OracleInputs& inputs)
      : ground_(inputs.ground),
        kernel_(inputs.objective.similarity),
        lambda_(lambda_setting().of(inputs.objective)),
        rows_(without_cache(inputs.without_ceilings())),
        zeros_(rows_.width()) {}

  [[nodiscard]] const View& ground() const { return ground_; }
  auto prepare(Updates coming, Sequence first) { return rows_.prepare(coming, first); }

  double alone(Slot slot) { return known(slot).value; }

  double overlap(Slot one, Slot other) {
    const double factor = known(one).factor;
    const double factors = factor * known(other).factor;
    return 2 * std::max(0.0, kernel_.between(ground_.vector(one), ground_.vector(other), factors));
  }

  // Against `members`, less the element itself and `left_out`.
  double gain(Slot slot, std::span<const Slot> members, Slot left_out = no_slot) {
    double overlaps = 0;
    for (const Slot member : members) {
      if (member != slot && member != left_out) overlaps += overlap(slot, member);
    }
    return alone(slot) - overlaps;
  }

  // Rows are faster to compute together.
  void learn(std::span<const Slot> slots) {
    std::vector<Slot> unknown(slots.begin(), slots.end());
    std::erase_if(unknown, [&](Slot slot) { return is_known(slot); });
    rows_.for_each_row(unknown,
                       [&](std::size_t i, std::span<const float> row) { note(unknown[i], row); });
  }

 private:
  struct Alone {
    Sequence as_of = 0;  // Slots are reused, and vectors amended.
    double factor = 0;
    double value = 0;
  };

  static OracleInputs without_cache(OracleInputs inputs) {
    inputs.resources.cache_bytes = 0;
    return inputs;
  }

  [[nodiscard]] bool is_known(Slot slot) const {
    return index(slot) < known_.size() && known_[index(slot)].as_of == ground_.vector_update(slot);
  }

  const Alone& known(Slot slot) {
    if (!is_known(slot)) note(slot, rows_.of(slot));
    return known_[index(slot)];
  }

  void note(Slot slot, std::span<const float> row) {
    const auto vector = ground_.vector(slot);
    const double factor = kernel_.factor(vector);
    known_.resize(ground_.bound());
    known_[index(slot)] = {
        ground_.vector_update(slot), factor,
        lambda_ * excess_over(row, zeros_) - kernel_.with_itself(vector, factor)};
  }

  const View& ground_;
  Kernel kernel_;
  double lambda_;
  SimilarityRows rows_;
  std::vector<float> zeros_;
  std::vector<Alone> known_;
};

class GraphCutChain final : public ChainOracle {
 public:
  explicit GraphCutChain(GraphCut& cut) : cut_(cut) {}

  double gain(Slot slot, std::size_t length) override {
    return cut_.gain(slot, std::span(members_).first(length));
  }

  void gains(std::span<const Slot> slots, std::size_t length, double* out) override {
    cut_.learn(slots);
    ChainOracle::gains(slots, length, out);
  }

  void push(Slot slot) override { members_.push_back(slot); }
  void truncate(std::size_t length) override { members_.resize(length); }

 private:
  GraphCut& cut_;
  std::vector<Slot> members_;
};

class GraphCutSet final : public SetOracle {
 public:
  explicit GraphCutSet(GraphCut& cut) : cut_(cut), members_(cut.ground()) {}

  double gain(Slot slot) override { return cut_.gain(slot, members_.slots()); }
  double loss(Slot slot) override { return gain(slot); }

  double gain_without(Slot slot, Slot member) override {
    return cut_.gain(slot, members_.slots(), member);
  }

  void add(Slot slot) override {
    count(slot, 1);
    members_.add(slot);
  }

  void remove(Slot slot) override {
    members_.remove(slot);
    count(slot, -1);
  }

  double value() override { return value_.value(); }

 private:
  void count(Slot slot, int sign) {
    value_.add(sign * cut_.alone(slot));
    for (const Slot member : members_.slots()) value_.subtract(sign * cut_.overlap(slot, member));
  }

  GraphCut& cut_;
  OldestFirst members_;
  ExactSum value_;
};

}  // namespace

ObjectiveEntry graph_cut_entry() {
  return {.name = "graph-cut",
          .summary =
              "Lambda times the chosen vectors' total similarity to the reference points, less "
              "their total similarity to themselves.",
          .payload = Payload::vector,
          .monotone = false,
          .takes_reference = true,
          .settings = with_similarity_settings({lambda_setting().entry()}),
          .make = make_oracles<SharingOracles<GraphCut, GraphCutChain, GraphCutSet>>,
          .may_be_negative = true};
}

}  // namespace dynsub::engine

dynsub::Objective dynsub::graph_cut(std::vector<std::vector<float>> reference,
                                    Similarity similarity, double lambda) {
  Objective objective{"graph-cut", std::move(similarity), std::move(reference)};
  engine::lambda_setting().set(objective, lambda);
  return objective;
}
