// Deletions in a known order: "Unconstrained Submodular Maximization in Dynamic Setting",
// Algorithm 3.
//
// Ratio 0.3 in expectation; O(√n) amortized queries and time an update.
//
// The split's open part is M₁, the elements due next, and its stable part is M₂. The offline
// answer is Sol′₂, the half is S₂, and the extended half is Sol′₁. See `DeletionPlan`.
//
// Departures: the paper is given all elements at once. Here they come as insertions, which are
// answered as in Algorithm 2 until the first deletion. The order is that of `expires`.

#include <utility>

#include "engine/algorithms/papers/usm/deletion_plan.h"
#include "engine/algorithms/papers/usm/unconstrained.h"
#include "engine/algorithms/table.h"

namespace dynsub::engine {
namespace {

class Decremental final : public Unconstrained {
 public:
  explicit Decremental(Context& context) : Unconstrained(context), plan_(context.ground, split_) {}

  [[nodiscard]] Model model() const override {
    return is_deleting_ ? Model::deletions_only : Model::insertions_then_deletions;
  }
  [[nodiscard]] std::optional<double> guarantee() const override {
    return plan_.is_intact() ? 0.3 : 0.25;
  }

  void insert(Slot slot) override { split_.add_open(slot); }

  void erase(Slot slot) override {
    // What was open to insertions is not what is due next. With nothing open, a refill follows.
    if (!std::exchange(is_deleting_, true)) split_.rebuild({}, {});
    plan_.erase(slot);
    answers_.erase(slot, slot == context_.returning);
  }

  Moved publish() override {
    if (is_deleting_) {
      plan_.refill_if_due(open_size());
    } else {
      absorb_if_full();
    }
    return publish_best();
  }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "plan", is_deleting_, plan_);
    transfer_split(archive);
    if (archive.loading()) publish_best();
  }

 private:
  bool is_deleting_ = false;
  DeletionPlan plan_;
};

}  // namespace

AlgorithmEntry usm_decremental_entry() {
  return {.name = "usm-decremental",
          .summary = "No constraint, and deletions in a known order.",
          .revision = 1,
          .scope = Scope::unconstrained,
          .make = make_algorithm<Decremental>,
          .takes_any_update = false};
}

}  // namespace dynsub::engine
