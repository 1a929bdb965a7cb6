// `auto` with no constraint: `usm-expiring` for the guarantee, and local search for the value.
//
// Each update looks at the next O(√n) elements in turn, and moves one into or out of the private
// set `working_` if that gains, or on the toss of a coin if it changes nothing. Those sideways
// moves are what gets the search past the first local optimum. The selection `best_` follows only
// when the value has risen, so users do not see them.
//
// A monotone objective has no local optimum to get past, and no removal gains. There the search
// only adds, and takes from the paper's selection only what adds value, so members stay.
//
// Invariant: the two sets have the same value, which is no less than the paper algorithm's; or, for
// a monotone objective, than 1 − tolerance of that.

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/bounds/unconstrained_bound.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/moves.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

constexpr double looks_per_root = 8;

class LocalSearch final : public Algorithm {
 public:
  explicit LocalSearch(Context& context)
      : context_(context),
        is_monotone_(is_monotone(context.problem)),
        share_of_paper_(is_monotone_ ? 1 - context.problem.tuning.tolerance : 1),
        paper_(usm_expiring_entry().make(context)),
        best_(context),
        working_(context),
        random_(context.open_stream()) {}

  void insert(Slot slot) override {
    paper_->insert(slot);
    bound_.insert(slot);
    look_at(slot);
  }

  void erase(Slot slot) override {
    paper_->erase(slot);
    bound_.erase(slot);
    moves_.erase(slot, working_.contains(slot));
    best_.remove(slot);
    working_.remove(slot);
    if (next_ == slot) next_ = context_.ground.next(slot);
  }

  // Both sets keep the element as they had it. The search then looks at it once more.
  void begin_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    if (amendment.parts == 0 && amendment.is_in_place) return;
    paper_->erase(slot);
    bound_.erase(slot);
    was_best_ = best_.contains(slot);
    was_working_ = working_.contains(slot);
    best_.remove(slot);
    working_.remove(slot);
  }

  void end_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    if (amendment.parts == 0 && amendment.is_in_place) return;
    best_.set(slot, was_best_);
    working_.set(slot, was_working_);
    insert(slot);
  }

  [[nodiscard]] bool keeps_identities() const override { return true; }

  void solve(bool replace) override {
    ++context_.solves;
    if (is_monotone_ && !replace) return search(context_.ground.size());
    working_.assign(solve_from_scratch(context_).chosen);
    if (improves_on(paper_->value(), working_.value())) working_.assign(paper_->selection());
    compare_sets();
    is_replacing_ = replace;
  }

  Moved publish() override {
    paper_->publish();
    if (improves_on(share_of_paper_ * paper_->value(), std::max(working_.value(), best_.value()))) {
      take_help_from_paper();
    }
    const double root = std::sqrt(static_cast<double>(context_.ground.size()));
    const double looks = looks_per_root * effort_for(context_.problem.tuning.tolerance) * root;
    if (!is_replacing_)
      search(std::min(context_.ground.size(), static_cast<std::size_t>(looks) + 1));

    if (std::exchange(is_replacing_, false) || improves_on(working_.value(), best_.value())) {
      copy_differences(working_, best_);
      return moves_.take_all();
    }
    if (improves_on(best_.value(), working_.value())) {
      copy_differences(best_, working_);  // A deletion hurt the private set more.
      moves_.forget_moved();
    }
    return moves_.take_deleted();
  }

  [[nodiscard]] std::vector<Slot> selection() const override { return best_.members(); }
  [[nodiscard]] std::optional<std::uint64_t> precedence(Slot member) const override {
    return context_.ground.sequence(member);
  }
  [[nodiscard]] double value() const override { return best_.value(); }
  [[nodiscard]] std::optional<double> guarantee() const override {
    // The paper's selection is no worse than a random half, which has half of a monotone optimum.
    return std::min(paper_->guarantee().value_or(0), share_of_paper_ / 2);
  }
  [[nodiscard]] bool is_guarantee_expected() const override { return true; }
  [[nodiscard]] std::optional<double> upper_bound() const override {
    return std::max(bound_.bound(), value());
  }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "selection", best_);
    archive.section(Family::levels, "working", working_);
    archive.section(Family::levels, "search", next_, random_);
    paper_->transfer(archive.scope("paper"));
    if (!archive.loading()) return;
    compare_sets();
    for (const Slot slot : context_.ground.slots()) bound_.insert(slot);
  }

  void describe(Structure& structure) const override {
    paper_->describe(structure);
    structure.regime = "local search beside usm-expiring";
  }

  void check_invariants() const override {
    paper_->check_invariants();
    best_.check_invariants();
    working_.check_invariants();
    for (const Slot slot : context_.ground.slots()) {
      invariant(moves_.moved().contains(slot) == (best_.contains(slot) != working_.contains(slot)),
                "the difference between the two sets is recorded");
    }
    invariant(!improves_on(working_.value(), value()), "every gain is published");
    if (!context_.gains_never_rise()) return;
    invariant(!(value() < share_of_paper_ * paper_->value() - 1e-6 * std::abs(paper_->value())),
              "the selection is no worse than the paper's");
  }

 private:
  [[nodiscard]] double positive_part(Slot slot) const {
    return std::max(context_.singleton(slot), 0.0);
  }

  void take_help_from_paper() {
    if (is_monotone_) {
      for (const Slot slot : paper_->selection()) look_at(slot);
    } else {
      working_.assign(paper_->selection());
      compare_sets();
    }
  }

  void search(std::size_t looks) {
    for (; looks > 0; --looks) {
      if (next_ == no_slot) next_ = context_.ground.next(no_slot);
      look_at(std::exchange(next_, context_.ground.next(next_)));
    }
  }

  void look_at(Slot slot) {
    const bool is_member = working_.contains(slot);
    if (is_member && is_monotone_) return;
    // By submodularity, an element that is worthless alone is worthless in every set.
    if (positive_part(slot) == 0) {
      if (!is_member) return;
    } else {
      const double change = is_member ? -working_.loss(slot) : working_.gain(slot);
      const bool is_worth_it = is_monotone_ ? change > rounding * positive_part(slot)
                                            : change > 0 || (change == 0 && random_.chance(0.5));
      if (!is_worth_it) return;
    }
    working_.set(slot, !is_member);
    moves_.note(slot);
  }

  void compare_sets() {
    moves_.forget_moved();
    for (const Slot slot : context_.ground.slots()) {
      if (best_.contains(slot) != working_.contains(slot)) moves_.note(slot);
    }
  }

  void copy_differences(const Subset& from, Subset& to) {
    for (const Slot slot : moves_.moved().slots()) to.set(slot, from.contains(slot));
  }

  Context& context_;
  bool is_monotone_;
  double share_of_paper_;  // Below which the selection takes the paper's help.
  std::unique_ptr<Algorithm> paper_;
  Subset best_;
  Subset working_;
  Moves moves_;          // From `best_` to `working_`.
  Slot next_ = no_slot;  // To look at.
  Random random_;
  UnconstrainedBound bound_{context_};
  // Within one update:
  bool is_replacing_ = false;
  bool was_best_ = false;
  bool was_working_ = false;
};

}  // namespace

AlgorithmEntry local_search_entry() {
  return {.name = "local search",
          .revision = 6,
          .scope = Scope::unconstrained,
          .make = make_algorithm<LocalSearch>};
}

}  // namespace dynsub::engine
