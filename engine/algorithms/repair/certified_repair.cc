// `auto` under a constraint: certified repair, guarded by a paper's algorithm. This project's own;
// docs/auto.md has the proofs.
//
// A solve is lazy greedy, and leaves a certificate: an upper bound U on the optimum, of which the
// selection has a share ρ. Updates repair the selection locally and keep U true. The next solve
// comes when the share has sunk below (1 − tolerance)·ρ, or when the updates have paid for it.
//
// A long solve is spread over the next updates, a turn in each, unless the guarantee cannot wait.
// A stream can force a solve at every update. So solves draw on a budget, which updates fill at
// about the rate of the paper algorithm's own cost. When it is spent and the certificate no longer
// shows the guarantee, the guard takes over.
//
// Invariant: the share is at least the guarantee, or the guard is on duty and the selection is no
// worse than the guard's. A problem that has no guard promises only U, and the share that it shows.

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "engine/algorithms/greedy/budgeted_greedy.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/greedy/lazy_greedy.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/repair/guard.h"
#include "engine/algorithms/repair/selection.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

// In units of work: a query or a heap operation.
constexpr double payment_per_update = 4;
constexpr double payment_under_budget = 16;  // Its repairs are weaker, and its bound looser.
constexpr double least_income = 32;
constexpr double income_per_place = 4;
constexpr double updates_of_grace = 1024;  // While the store is small, every update matters.
constexpr double most_patience = 2;
constexpr double least_leeway = 2;  // In tolerances.
constexpr double most_leeway = 8;
constexpr std::uint64_t operations_per_turn = 8192;

class CertifiedRepair final : public Algorithm {
 public:
  explicit CertifiedRepair(Context& context)
      : context_(context),
        is_monotone_(is_monotone(context.problem)),
        has_matroid_(needs_matroid(context.problem.constraint)),
        has_budget_(context.problem.constraint.budget.has_value()),
        payment_((has_budget_ ? payment_under_budget : payment_per_update) *
                 effort_for(context.problem.tuning.tolerance)),
        ranking_(context, Ties::scattered),
        scratch_(context),
        selection_(context),
        certificate_(context),
        guard_(context) {}

  [[nodiscard]] bool takes_given() const override { return true; }

  void insert(Slot slot) override {
    guard_.insert(slot);
    if (context_.ground.is_given(slot)) return add_given(slot);
    ranking_.insert(slot);
    weigh(slot);
  }

  void erase(Slot slot) override {
    if (context_.ground.is_given(slot)) return remove_given(slot);
    if (greedy_ && greedy_->holds(slot)) interrupt_solve();
    // A stream that deletes the best first would use the reserve up long before the next solve.
    if (selection_.contains(slot) && ++members_lost_ % (selection_.size() / 2 + 4) == 0) {
      selection_.restock(ranking_);
    }
    ranking_.erase(slot);
    guard_.erase(slot);
    const double before = value();
    certificate_.erase(slot, selection_.erase(slot));
    if (before - value() > context_.problem.tuning.tolerance * before) before_large_loss_ = before;
  }

  // One that is asked for is no worse than `select`, so it breaks ties as that does.
  void solve(bool replace) override {
    const GreedySolve solve = solve_from_scratch(context_);
    abandon_solve();
    take(solve, replace);
    was_asked_to_solve_ = true;
  }

  void adopt(std::span<const Slot> slots) override { take_over(slots, {}); }

  void take_over(std::span<const Slot> /*slots*/, std::span<const Slot> selection) override {
    learn_of_all();
    IndependentSet kept(context_);
    for (const Slot slot : selection) {
      if (kept.allows(slot)) kept.push(slot);
    }
    selection_.consider(kept.members(), 0, /*must=*/true);
    solve(/*replace=*/selection.empty());
  }

  std::size_t publish() override {
    // The ranking can be read only now that the deleted element has left the ground set.
    if (const auto before = std::exchange(before_large_loss_, std::nullopt)) seek_twin(*before);
    selection_.complete();
    debt_ = std::max(debt_ - 1, 0.0);
    paid_ += payment_;
    const bool was_just_solved = std::exchange(was_asked_to_solve_, false);
    if (!greedy_ && !was_just_solved && is_solve_due()) begin_solve();
    if (greedy_) take_turn(operations_per_turn);

    if (guard_.algorithm() != nullptr || !is_monotone_ || is_guarantee_lost()) keep_guarantee();
    return selection_.take_changes();
  }

  [[nodiscard]] std::vector<Slot> selection() const override { return selection_.members(); }
  [[nodiscard]] double value() const override { return selection_.value(); }

  [[nodiscard]] std::optional<double> upper_bound() const override {
    return std::max(certificate_.bound(), value());
  }

  [[nodiscard]] std::optional<double> guarantee() const override {
    if (guard_.algorithm() != nullptr) return guard_.algorithm()->guarantee();
    if (is_monotone_) {
      // With no guard to fall back on, the share may sink further.
      return guard_.is_possible() ? promised_share()
                                  : std::clamp(share() * (1 - rounding), 0.0, promised_share());
    }
    const double ratio = non_monotone_ratio(context_.problem);
    return has_matroid_ || share() < ratio ? std::nullopt : std::optional(ratio);
  }

  [[nodiscard]] bool is_guarantee_expected() const override {
    return guard_.algorithm() != nullptr && guard_.algorithm()->is_guarantee_expected();
  }

  void transfer(const Archive& archive) override {
    bool is_solving = greedy_.has_value();
    archive.section(Family::levels, "schedule", certified_share_, solve_cost_, paid_, members_lost_,
                    debt_, is_solving, solve_began_at_, has_restarted_, reads_, patience_, leeway_);
    if (archive.loading()) learn_of_all();
    selection_.transfer(archive);
    certificate_.transfer(archive);
    guard_.transfer(archive);
    if (archive.loading()) {
      if (is_solving) ranking_.close(solve_began_at_);
      ranking_.reserve_reads(reads_);
      if (is_solving) greedy_.emplace(context_, ranking_, scratch_);
    }
    if (greedy_) greedy_->transfer(archive.scope("solve"));
  }

  [[nodiscard]] std::size_t passing_words() const override {
    return greedy_ ? greedy_->saved_words() : 0;
  }

  void describe(Structure& structure) const override {
    ++structure.instances;
    selection_.describe(structure);
    structure.buffered += certificate_.excesses();
    structure.regime = "certified repair";
    if (guard_.algorithm() == nullptr) return;
    guard_.algorithm()->describe(structure);
    structure.regime = "guarded by " + std::string(guard_.name());
  }

  void check_invariants() const override {
    selection_.check_invariants();
    certificate_.check_invariants();
    const double noise = 1e-9 * (1 + std::abs(selection_.value_of_given()));
    invariant(
        !(value() > certificate_.bound() * (1 + 1e-6) + noise) || !context_.gains_never_rise(),
        "the bound is above the value");
    if (const Algorithm* paper = guard_.algorithm()) {
      paper->check_invariants();
      invariant(!(value() < paper->value() - 1e-6 * std::abs(paper->value())),
                "the selection is no worse than the guard's");
    } else if (context_.gains_never_rise()) {
      const double promised = guarantee().value_or(0);
      invariant(promised == 0 || share() >= promised * (1 - 1e-6),
                "the certificate shows the guarantee");
    }
  }

 private:
  void keep_guarantee() {
    if (is_guarantee_lost() && guard_.algorithm() == nullptr && debt_ <= credit_limit()) {
      abandon_solve();
      begin_solve();
      if (greedy_) take_turn(LazyQueue::no_limit);
    }
    if (is_guarantee_lost() || (!is_monotone_ && share() < promised_share())) guard_.call();
    guard_.end_update();
    if (const Algorithm* paper = guard_.algorithm();
        paper != nullptr && improves_on(paper->value(), selection_.value())) {
      selection_.consider(paper->selection(), paper->value());
    }
  }

  void learn_of_all() {
    ranking_.insert_all();
    for (const auto& entry : context_.ground.given()) add_given(entry.second);
  }

  void add_given(Slot slot) {
    if (greedy_) interrupt_solve();
    selection_.add_given(slot);
    certificate_.add_given(slot);
  }

  void remove_given(Slot slot) {
    if (greedy_) interrupt_solve();
    selection_.remove_given(slot);
    certificate_.remove_given(slot);
  }

  // The certificate may rule out an element that would still be better than a member.
  void weigh(Slot newcomer) {
    if (context_.ground.is_given(newcomer)) return;
    const bool has_excess = certificate_.insert(newcomer);
    if (has_excess || context_.singleton(newcomer) > selection_.bar(newcomer)) {
      selection_.offer(newcomer);
    }
  }

  // A near copy of a deleted member has gained too little to be in the reserve. Once all that could
  // be one have been tried, what is still lost is most likely lost to the optimum too.
  void seek_twin(double value_before) {
    const double much = context_.problem.tuning.tolerance * value_before;
    if (patience_ == 1 || !(much > 0) || debt_ > credit_limit() / 2) return;
    const std::uint64_t queries_before = context_.counters.queries;
    if (!selection_.offer_above(ranking_, much)) return;
    debt_ += static_cast<double>(context_.counters.queries - queries_before) / income();
    leeway_ = std::min(leeway_ + std::max(0.0, value_before - value()) / much, most_leeway);
  }

  // Each kind of solve leaves some of the credit to the more urgent kinds.
  [[nodiscard]] bool is_solve_due() const {
    // A deleted member lowers the optimum too, but not the bound. So a slip that is small, or that
    // took many such deletions, is often no loss, and may wait.
    constexpr std::size_t few = 16;
    if (paid_ >= patience_ * solve_cost_ / 8 ? has_slipped()
                                             : members_lost_ <= few && has_slipped(leeway_)) {
      return debt_ <= 0.75 * credit_limit();
    }
    // Repairs add up to a loss that a loose certificate does not notice.
    const bool is_worn = members_lost_ > selection_.size() / 8 && share() < 1 - rounding;
    return paid_ >= (is_worn ? solve_cost_ / 4 : solve_cost_) && debt_ <= credit_limit() / 2;
  }

  void begin_solve() {
    if (has_budget_) {
      const GreedySolve solve = solve_within_budget(context_, Ties::scattered);
      take(solve);
      debt_ += static_cast<double>(solve.work) / income();
      return ranking_.reserve_reads(0);
    }
    ranking_.close(solve_began_at_ = context_.now());
    greedy_.emplace(context_, ranking_, scratch_);
    greedy_->allow_any_order();
  }

  void take_turn(std::uint64_t operations) {
    const auto solve = greedy_.value().take_turn(operations);
    if (!solve) return;
    take(*solve);
    ranking_.reserve_reads(reads_ = solve->reads);
    for (const Slot newcomer : end_solve(solve->work)) weigh(newcomer);
  }

  // A solve that loses a pick, or whose given elements change, starts again. If it has before or
  // would likely be hit again, it ends at once instead.
  void interrupt_solve() {
    const double turns = solve_cost_ / operations_per_turn;
    has_restarted_ = !has_restarted_ && turns * static_cast<double>(selection_.size()) <
                                            static_cast<double>(context_.ground.size());
    has_restarted_ ? abandon_solve() : take_turn(LazyQueue::no_limit);
  }

  void abandon_solve() {
    if (greedy_) end_solve(greedy_->abandon());
  }

  // Returns the elements that came during the solve, which it has not seen.
  std::vector<Slot> end_solve(std::uint64_t work) {
    greedy_.reset();
    debt_ += static_cast<double>(work) / income();
    return ranking_.reopen();
  }

  void take(const GreedySolve& solve, bool replace = false) {
    // Where solves are slow and find nothing that the repairs had not, a slip may wait longer.
    const double heavy = heaviness(solve.chosen);
    const double very_heavy = std::max(1.0, heavy / 4);
    const double slowness =
        has_matroid_ || has_budget_ ? very_heavy : heavy;  // Repairs are weaker.
    const bool is_fruitful = solve.value > value() * (1 + context_.problem.tuning.tolerance / 4);
    patience_ = is_fruitful ? 1 : std::min(slowness, most_patience);
    leeway_ = least_leeway * std::min(very_heavy, patience_);
    selection_.set_reserve(solve.runners_up);
    selection_.consider(solve.chosen, solve.value, replace);
    certificate_.reset(solve.proof);
    // The old selection may owe its value to elements that the proof has yet to hear of.
    certified_share_ = std::isinf(certificate_.bound()) ? 1 : std::min(share(), 1.0);
    paid_ = 0;
    members_lost_ = 0;
    solve_cost_ = static_cast<double>(solve.work) * slowness;
    has_restarted_ = false;
  }

  // A solve asks about the largest elements, and in skewed data each such query takes far longer
  // than a whole update.
  [[nodiscard]] double heaviness(std::span<const Slot> chosen) const {
    const View& ground = context_.ground;
    std::size_t items = 0;
    for (const Slot slot : chosen) items += ground.items(slot).size();
    if (items == 0) return 1;
    const double usual =
        static_cast<double>(ground.item_count()) / static_cast<double>(ground.size());
    return std::max(1.0, static_cast<double>(items) / static_cast<double>(chosen.size()) / usual);
  }

  [[nodiscard]] double share() const {
    const double bound = certificate_.bound();
    return bound > 0 ? value() / bound : 1;
  }

  // Where f may be negative the paper proves nothing, so its ratio is no reason to pay for it.
  [[nodiscard]] double promised_share() const {
    const Problem& problem = context_.problem;
    if (is_monotone_) {
      return (1 - problem.tuning.tolerance) * greedy_ratio(problem.constraint);
    }
    return !guard_.is_possible() || may_be_negative(problem)
               ? -std::numeric_limits<double>::infinity()
               : non_monotone_ratio(problem);
  }

  [[nodiscard]] bool is_guarantee_lost() const {
    return !(share() >= promised_share()) && has_slipped();
  }

  // A bound that has overflowed certifies nothing.
  [[nodiscard]] bool has_slipped(double tolerances = 1) const {
    const double least = (1 - tolerances * context_.problem.tuning.tolerance) * certified_share_;
    return share() < std::min(least, certified_share_) || std::isinf(certificate_.bound());
  }

  [[nodiscard]] double income() const {
    return least_income + income_per_place * static_cast<double>(selection_.size());
  }

  [[nodiscard]] double credit_limit() const {
    return updates_of_grace + static_cast<double>(context_.ground.size());
  }

  Context& context_;
  bool is_monotone_;
  bool has_matroid_;
  bool has_budget_;
  double payment_;  // Of each update.
  Ranking ranking_;
  Chain scratch_;
  std::optional<LazyGreedy> greedy_;  // The solve that is under way.
  Sequence solve_began_at_ = 0;
  bool has_restarted_ = false;
  std::size_t reads_ = 0;  // Of the ranking, by the last solve.
  Selection selection_;
  Certificate certificate_;
  Guard guard_;
  double certified_share_ = 1;    // ρ
  double solve_cost_ = 0;         // Of the last solve,
  double paid_ = 0;               // and what the updates since have paid of it.
  std::size_t members_lost_ = 0;  // Since then.
  double patience_ = 1;           // How many times the usual share of that a slip waits for.
  double leeway_ = least_leeway;  // How large a slip may be and still wait.
  double debt_ = 0;               // The updates whose income the solves have spent ahead.
  // These two are about the present update alone.
  bool was_asked_to_solve_ = false;
  std::optional<double> before_large_loss_;  // The value that a deletion has lowered by much.
};

}  // namespace

AlgorithmEntry certified_repair_entry() {
  return {.name = "certified repair",
          .revision = 5,
          .scope = Scope::constrained,
          .make = make_algorithm<CertifiedRepair>};
}

}  // namespace dynsub::engine
