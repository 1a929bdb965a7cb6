// Insertions, and deletions at known times: "Unconstrained Submodular Maximization in Dynamic
// Setting", Algorithm 4.
//
// Ratio 0.264 in expectation; O(√n) amortized queries and time an update.
//
// N₁ is the elements inserted up to `absorbed_` and not amended since, and the split with its
// `DeletionPlan` is the decremental instance on them, whose answer is Sol₁. `buffered_` is the half
// S₁ of N₁, extended over the buffer N₂ to Sol₂. Invariant: N₂ has fewer than √n elements.
//
// Departures: Extend runs after every update, as the prose says, and line 18 sets Sol₁.

#include "engine/algorithms/papers/usm/deletion_plan.h"
#include "engine/algorithms/papers/usm/unconstrained.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

class Expiring final : public Unconstrained {
 public:
  explicit Expiring(Context& context)
      : Unconstrained(context),
        plan_(context.ground, split_),
        buffered_(context, answers_, Answer::buffered) {}

  [[nodiscard]] Model model() const override { return Model::announced; }
  [[nodiscard]] std::optional<double> guarantee() const override {
    return plan_.is_intact() ? 0.264 : 0.25;
  }

  void insert(Slot slot) override { buffered_.add_open(slot); }

  void erase(Slot slot) override {
    if (!buffered_.erase(slot)) plan_.erase(slot);
    answers_.erase(slot, slot == context_.returning);
  }

  Moved publish() override {
    if (buffered_.open().size() >= open_size()) absorb();
    plan_.refill_if_due(open_size(), buffered_.open());
    return publish_best(buffered_.extend());
  }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "plan", absorbed_, plan_);
    transfer_split(archive);
    buffered_.transfer(archive.scope("buffered"));
    if (archive.loading()) publish_best(buffered_.extend());
  }

  void describe(Structure& structure) const override {
    Unconstrained::describe(structure);
    buffered_.describe(structure);
  }

  void check_invariants() const override {
    Unconstrained::check_invariants();
    buffered_.check_invariants();
    std::vector<Slot> newcomers = buffered_.open();
    std::erase_if(newcomers,
                  [&](Slot slot) { return context_.ground.sequence(slot) <= absorbed_; });
    context_.ground.sort_by_insertion(newcomers);
    invariant(newcomers == context_.ground.slots(absorbed_),
              "the buffer holds the insertions since the last rebuild");
  }

 private:
  void absorb() {
    const std::vector<Slot> all = context_.ground.slots();
    absorbed_ = context_.now();
    split_.rebuild(all, {});
    plan_.reset();
    buffered_.clear();
    buffered_.draw_from(all);
  }

  Sequence absorbed_ = 0;
  DeletionPlan plan_;
  ExtendedHalf buffered_;
};

}  // namespace

AlgorithmEntry usm_expiring_entry() {
  return {.name = "usm-expiring",
          .summary = "No constraint, and deletions at announced times.",
          .revision = 1,
          .scope = Scope::unconstrained,
          .make = make_algorithm<Expiring>,
          .takes_any_update = false};
}

}  // namespace dynsub::engine
