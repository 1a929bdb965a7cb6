// Facility location on fixed reference points: the sum over them of the best similarity to a chosen
// element, or 0 if that is more. With an element's row of m similarities, a gain or a loss costs m.
//
// With no reference points the function changes with the collection, so it has no oracles.
// algorithms/exemplars/ solves that.

#include <algorithm>
#include <vector>

#include "engine/objectives/entry.h"
#include "engine/objectives/similarity_rows.h"
#include "engine/objectives/top_two.h"

namespace dynsub::engine {
namespace {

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

  [[nodiscard]] bool has_ceilings() const override { return rows_.is_large(); }

  void ceilings(std::span<const Slot> slots, double* out) override {
    rows_.excess_ceilings(slots, std::span(best_).last(rows_.width()), out);
  }

  void gains(std::span<const Slot> slots, std::size_t length, double* out) override {
    rows_.excesses(slots, std::span(best_).subspan(length * rows_.width(), rows_.width()), out);
  }

 private:
  SimilarityRows& rows_;
  std::vector<float> best_;  // A row for each prefix.
};

class FacilitySet final : public SetOracle {
 public:
  explicit FacilitySet(SimilarityRows& rows)
      : rows_(rows),
        top_(rows.width(), [&rows](Slot slot) { return rows.of(slot); }),
        scratch_(rows.width()) {}

  double gain(Slot slot) override { return excess_over(rows_.of(slot), top_.best()); }

  // A member is above the second best exactly where it is the best.
  double loss(Slot slot) override { return excess_over(rows_.of(slot), top_.second()); }

  double gain_without(Slot slot, Slot member) override {
    const auto row = rows_.of(member);
    const auto best = top_.best();
    const auto second = top_.second();
    for (std::size_t i = 0; i < row.size(); ++i) {
      scratch_[i] = row[i] == best[i] ? second[i] : best[i];
    }
    return excess_over(rows_.of(slot), scratch_);
  }

  void add(Slot slot) override { top_.add(slot); }
  void remove(Slot slot) override { top_.remove(slot); }

  double value() override {
    std::ranges::fill(scratch_, 0.0F);
    return excess_over(top_.best(), scratch_);
  }

 private:
  SimilarityRows& rows_;
  TopTwo top_;
  std::vector<float> scratch_;
};

}  // namespace

ObjectiveEntry facility_location_entry() {
  return {.name = "facility-location",
          .summary =
              "The sum over the reference points of the best similarity to a chosen vector, or 0 "
              "if that is more.",
          .payload = Payload::vector,
          .monotone = true,
          .takes_reference = true,
          .settings = with_similarity_settings({}),
          .make = make_oracles<SharingOracles<SimilarityRows, FacilityChain, FacilitySet>>,
          .priced = Priced::points,
          .follows_live_elements = true,
          .greedy_revision = 1};
}

}  // namespace dynsub::engine
