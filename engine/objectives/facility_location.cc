// Facility location: the sum over the reference points of the best similarity to a chosen element,
// or 0 if that is more. An element's similarities to all m points are its *row*, which costs m·d to
// compute and is cached. With the row, a gain or a loss costs m.

#include <algorithm>
#include <vector>

#include "engine/objectives/row_cache.h"
#include "engine/objectives/similarity.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

class SimilarityRows {
 public:
  explicit SimilarityRows(const OracleInputs& inputs)
      : ground_(inputs.ground),
        kernel_(inputs.problem.objective.similarity),
        points_(inputs.problem.objective.reference.size(),
                inputs.problem.objective.reference.front().size()),
        cache_(inputs.ground, inputs.cache_bytes) {
    for (std::size_t i = 0; i < points_.count(); ++i) {
      points_.set(i, scaled(inputs.problem.objective.reference[i]));
    }
  }

  [[nodiscard]] std::size_t width() const { return points_.width(); }

  // Valid until the next call.
  std::span<const float> of(Slot slot) {
    const auto compute = [&](Row& row) {
      if (!row.similarities.empty()) return;
      row.similarities.resize(width());
      const auto vector = scaled(ground_.vector(slot));
      if (kernel_.kind() == Kernel::Kind::rbf) {
        points_.gaussians(vector, static_cast<float>(kernel_.gamma(vector.size())),
                          row.similarities);
      } else {
        points_.products(vector, row.similarities);
      }
    };
    return cache_.get(slot, compute).similarities;
  }

 private:
  struct Row {
    std::vector<float> similarities;

    [[nodiscard]] std::size_t bytes() const { return similarities.capacity() * sizeof(float); }
  };

  std::span<const float> scaled(std::span<const float> vector) {
    if (kernel_.kind() != Kernel::Kind::cosine) return vector;
    const double factor = kernel_.factor(vector);
    unit_.resize(vector.size());
    std::ranges::transform(vector, unit_.begin(),
                           [&](float entry) { return static_cast<float>(entry * factor); });
    return unit_;
  }

  const GroundSet& ground_;
  Kernel kernel_;
  PackedPoints points_;
  RowCache<Row> cache_;
  std::vector<float> unit_;
};

class FacilityChain final : public ChainOracle {
 public:
  explicit FacilityChain(SimilarityRows& rows) : rows_(rows), best_(rows.width()) {}

  double gain(Slot slot, std::size_t length) override {
    return excess_over(rows_.of(slot), std::span(best_).subspan(length * rows_.width()));
  }

  void push(Slot slot) override {
    const auto row = rows_.of(slot);
    best_.resize(best_.size() + row.size());
    const auto both = std::span(best_).last(2 * row.size());
    for (std::size_t i = 0; i < row.size(); ++i) both[row.size() + i] = std::max(both[i], row[i]);
  }

  void truncate(std::size_t length) override { best_.resize((length + 1) * rows_.width()); }

 private:
  SimilarityRows& rows_;
  std::vector<float> best_;  // A row for each prefix.
};

class FacilitySet final : public SetOracle {
 public:
  explicit FacilitySet(SimilarityRows& rows)
      : rows_(rows), best_(rows.width()), second_(rows.width()), scratch_(rows.width()) {}

  double gain(Slot slot) override { return excess_over(rows_.of(slot), best_); }

  // A member is above the second best exactly where it is the best.
  double loss(Slot slot) override { return excess_over(rows_.of(slot), second_); }

  double gain_without(Slot slot, Slot member) override {
    const auto row = rows_.of(member);
    for (std::size_t i = 0; i < row.size(); ++i) {
      scratch_[i] = row[i] == best_[i] ? second_[i] : best_[i];
    }
    return excess_over(rows_.of(slot), scratch_);
  }

  void add(Slot slot) override {
    members_.insert(slot);
    const auto row = rows_.of(slot);
    for (std::size_t i = 0; i < row.size(); ++i) include(i, row[i]);
  }

  // Only the points where it was one of the best two are looked at again: about 2m/k of them.
  void remove(Slot slot) override {
    members_.erase(slot);
    std::vector<std::size_t> points;
    const auto removed = rows_.of(slot);
    for (std::size_t i = 0; i < removed.size(); ++i) {
      if (removed[i] > 0 && removed[i] >= second_[i]) points.push_back(i);
    }
    if (points.empty()) return;
    for (const std::size_t i : points) best_[i] = second_[i] = 0;
    for (const Slot member : members_.slots()) {
      const auto row = rows_.of(member);
      for (const std::size_t i : points) include(i, row[i]);
    }
  }

  double value() override {
    std::ranges::fill(scratch_, 0.0F);
    return excess_over(best_, scratch_);
  }

 private:
  void include(std::size_t point, float similarity) {
    second_[point] = std::max(second_[point], std::min(best_[point], similarity));
    best_[point] = std::max(best_[point], similarity);
  }

  SimilarityRows& rows_;
  SlotSet members_;
  std::vector<float> best_;
  std::vector<float> second_;
  std::vector<float> scratch_;
};

}  // namespace

std::unique_ptr<Oracles> make_facility_location(const OracleInputs& inputs) {
  return std::make_unique<SharingOracles<SimilarityRows, FacilityChain, FacilitySet>>(inputs);
}

}  // namespace dynsub::engine
