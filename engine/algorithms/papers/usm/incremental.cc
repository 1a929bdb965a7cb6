// Insertions only: "Unconstrained Submodular Maximization in Dynamic Setting", Algorithm 2.
//
// Ratio 0.3 in expectation; O(√n) amortized queries and time an update.
//
// The split's stable part is N₁ and its open part is the buffer N₂. The offline answer is Sol₁,
// the half is S₁, and the extended half is Sol₂. Invariant: N₂ has fewer than √n elements.
//
// Departures: Extend runs after every update, as the prose says and the listing does not.

#include "engine/algorithms/papers/usm/unconstrained.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

class Incremental final : public Unconstrained {
 public:
  explicit Incremental(Context& context) : Unconstrained(context) {}

  [[nodiscard]] Model model() const override { return Model::insertions_only; }
  [[nodiscard]] std::optional<double> guarantee() const override { return 0.3; }

  void insert(Slot slot) override { split_.add_open(slot); }
  void erase(Slot /*slot*/) override { invariant(false, "validation lets no deletion through"); }

  Moved publish() override {
    absorb_if_full();
    return publish_best();
  }

  void transfer(const Archive& archive) override {
    transfer_split(archive);
    if (archive.loading()) publish_best();
  }
};

}  // namespace

AlgorithmEntry usm_incremental_entry() {
  return {.name = "usm-incremental",
          .summary = "No constraint, and insertions only.",
          .revision = 1,
          .scope = Scope::unconstrained,
          .make = make_algorithm<Incremental>,
          .takes_any_update = false};
}

}  // namespace dynsub::engine
