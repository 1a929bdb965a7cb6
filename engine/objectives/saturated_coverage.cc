// Saturated coverage (Lin and Bilmes 2011): each reference point counts its total similarity to the
// chosen elements, up to a *cap*, which is α times its total similarity to the reference points.
// Negative similarities count as 0. With an element's row of m similarities, a gain or a loss costs
// m. The caps cost m²·d, once.

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "engine/numeric/exact_sum.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/similarity_rows.h"

namespace dynsub::engine {
namespace {

NamedSetting<Objective, double> alpha_setting() {
  return {{.name = "alpha",
           .placeholder = "A",
           .help = "the share of its total similarity at which a point is saturated",
           .least = 0,
           .most = 1},
          /*usual=*/0.1};
}

double clipped(float similarity) { return std::max(0.0F, similarity); }

// Σ min(similarity, room), with both clipped at 0. The lanes let the compiler use vectors.
double taken_up(std::span<const float> row, std::span<const double> rooms) {
  std::array<double, 8> lanes{};
  static_assert(PackedPoints::block % lanes.size() == 0);
  for (std::size_t at = 0; at < row.size(); at += lanes.size()) {
    for (std::size_t i = 0; i < lanes.size(); ++i) {
      lanes[i] += std::max(0.0, std::min<double>(row[at + i], rooms[at + i]));
    }
  }
  double sum = 0;
  for (const double lane : lanes) sum += lane;
  return sum;
}

struct Saturation {
  explicit Saturation(const OracleInputs& inputs)
      : rows(inputs.without_ceilings()), caps(rows.width()) {
    rows.for_each_row_of(inputs.objective.reference, [&](std::size_t, std::span<const float> row) {
      for (std::size_t i = 0; i < row.size(); ++i) caps[i] += clipped(row[i]);
    });
    const double alpha = alpha_setting().of(inputs.objective);
    for (double& cap : caps) cap *= alpha;
  }

  auto prepare(Updates coming, Sequence first) { return rows.prepare(coming, first); }

  SimilarityRows rows;
  std::vector<double> caps;
};

class SaturatedChain final : public ChainOracle {
 public:
  explicit SaturatedChain(Saturation& saturation)
      : rows_(saturation.rows), rooms_(saturation.caps) {}

  double gain(Slot slot, std::size_t length) override {
    return taken_up(rows_.of(slot), rooms_after(length));
  }

  void gains(std::span<const Slot> slots, std::size_t length, double* out) override {
    rows_.for_each_row(slots, [&](std::size_t i, std::span<const float> row) {
      out[i] = taken_up(row, rooms_after(length));
    });
  }

  void push(Slot slot) override {
    const auto row = rows_.of(slot);
    rooms_.resize(rooms_.size() + row.size());
    const auto both = std::span(rooms_).last(2 * row.size());
    for (std::size_t i = 0; i < row.size(); ++i) both[row.size() + i] = both[i] - clipped(row[i]);
  }

  void truncate(std::size_t length) override { rooms_.resize((length + 1) * rows_.width()); }

 private:
  [[nodiscard]] std::span<const double> rooms_after(std::size_t length) const {
    return std::span(rooms_).subspan(length * rows_.width());
  }

  SimilarityRows& rows_;
  std::vector<double> rooms_;  // For each prefix, each point's cap less its total.
};

class SaturatedSet final : public SetOracle {
 public:
  explicit SaturatedSet(Saturation& saturation)
      : rows_(saturation.rows),
        caps_(saturation.caps),
        totals_(caps_.size()),
        rooms_(caps_),
        scratch_(caps_) {}

  double gain(Slot slot) override { return taken_up(rows_.of(slot), rooms_); }
  double loss(Slot slot) override { return gain_without(slot, slot); }

  double gain_without(Slot slot, Slot member) override {
    const auto row = rows_.of(member);
    for (std::size_t i = 0; i < row.size(); ++i) scratch_[i] = rooms_[i] + clipped(row[i]);
    return taken_up(rows_.of(slot), scratch_);
  }

  void add(Slot slot) override { move(slot, 1); }
  void remove(Slot slot) override { move(slot, -1); }
  double value() override { return value_; }

 private:
  void move(Slot slot, int sign) {
    const auto row = rows_.of(slot);
    value_ = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      totals_[i].add(sign * clipped(row[i]));
      const double total = totals_[i].value();
      rooms_[i] = caps_[i] - total;
      value_ += std::min(total, caps_[i]);
    }
  }

  SimilarityRows& rows_;
  const std::vector<double>& caps_;
  std::vector<ExactSum> totals_;
  std::vector<double> rooms_;
  std::vector<double> scratch_;
  double value_ = 0;
};

}  // namespace

ObjectiveEntry saturated_coverage_entry() {
  return {.name = "saturated-coverage",
          .summary =
              "The sum over the reference points of their total similarity to the chosen vectors, "
              "up to alpha times their total similarity to the reference points.",
          .payload = Payload::vector,
          .monotone = true,
          .takes_reference = true,
          .settings = with_similarity_settings({alpha_setting().entry()}),
          .make = make_oracles<SharingOracles<Saturation, SaturatedChain, SaturatedSet>>};
}

}  // namespace dynsub::engine

dynsub::Objective dynsub::saturated_coverage(std::vector<std::vector<float>> reference,
                                             Similarity similarity, double alpha) {
  Objective objective{"saturated-coverage", std::move(similarity), std::move(reference)};
  engine::alpha_setting().set(objective, alpha);
  return objective;
}
