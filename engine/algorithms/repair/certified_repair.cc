// `auto` under a constraint: certified repair, guarded by a paper's algorithm. This project's own;
// docs/auto.md describes it, and docs/bounds.md has the proofs.
//
// Updates repair the selection locally, and keep true an upper bound on the optimum. The
// selection's *share* of that bound tells the schedule when to solve again. A solve is lazy greedy,
// which leaves a new bound from gains. Coverage also has a bound from prices. Its solves move those
// first, and need no greedy if the selection then proves to be close to the best.
//
// A long greedy is spread over the next updates, a turn in each, unless the guarantee cannot wait.
// When the schedule's credit is spent and the bound no longer shows the guarantee, the guard takes
// over.
//
// Invariant: the share is at least the guarantee, or the guard is on duty and the selection is no
// worse than the guard's. A problem that has no guard promises only U, and the share that it shows.

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "engine/algorithms/bounds/gain_bound.h"
#include "engine/algorithms/bounds/price_bound.h"
#include "engine/algorithms/bounds/tighten.h"
#include "engine/algorithms/greedy/budgeted_greedy.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/greedy/lazy_greedy.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/work.h"
#include "engine/algorithms/repair/guard.h"
#include "engine/algorithms/repair/selection.h"
#include "engine/algorithms/repair/solve_schedule.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

constexpr std::uint64_t operations_per_turn = 8192;
// The most steps on the prices.
constexpr std::size_t steps_before_greedy = 3;
constexpr std::size_t steps_after_greedy = 10;
constexpr std::size_t steps_when_asked = 40;

class CertifiedRepair final : public Algorithm {
 public:
  explicit CertifiedRepair(Context& context)
      : context_(context),
        is_monotone_(is_monotone(context.problem)),
        has_matroid_(needs_matroid(context.problem.constraint)),
        schedule_(context.problem.tuning.tolerance),
        ranking_(context, Ties::scattered),
        scratch_(context),
        selection_(context),
        gains_(context),
        guard_(context) {
    if (can_tighten(context.problem, Care::quick)) prices_.emplace(context);
  }

  [[nodiscard]] bool takes_given() const override { return true; }

  void insert(Slot slot) override {
    guard_.insert(slot);
    ranking_.insert(slot);
    learn_of(slot);
    weigh(slot);
  }

  void erase(Slot slot) override {
    const bool is_given = context_.ground.is_given(slot);
    if (greedy_ && (is_given || greedy_->holds(slot))) interrupt_solve();
    std::vector<Slot> replacements;
    if (is_given) {
      selection_.remove_given(slot);
      gains_.remove_given(slot);
    } else {
      replacements = selection_.erase(slot, ranking_);
      ranking_.erase(slot);
      guard_.erase(slot);
      gains_.erase(slot, replacements);
    }
    if (prices_) prices_->erase(slot, replacements.empty() ? no_slot : replacements.front());
    live_items_ -= context_.oracles->items_read(slot);
  }

  // A solve that is under way, the ranking and the guard lose the element, and get a new one.
  void begin_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    if (is_harmless(amendment)) return;
    const bool is_given = context_.ground.is_given(slot);
    if (greedy_ && (is_given || greedy_->holds(slot))) interrupt_solve();
    live_items_ -= context_.oracles->items_read(slot);
    if (!is_given) {
      ranking_.erase(slot);
      guard_.erase(slot);
    }
    if (amendment.is_in_place) return;
    is_given ? selection_.remove_given(slot) : selection_.withdraw(slot);
    is_given ? gains_.remove_given(slot) : gains_.erase(slot, {});
    if (prices_) prices_->erase(slot, no_slot);
  }

  void amend_item(Slot slot, const ItemChange& change) override {
    selection_.amend_item(slot, change);
    gains_.amend_item(slot, change);
    if (prices_) prices_->amend_item(slot, change);
  }

  void end_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    if (is_harmless(amendment)) return;
    guard_.insert(slot);
    ranking_.insert(slot);
    if (amendment.is_in_place) {
      live_items_ += context_.oracles->items_read(slot);
      gains_.end_amendment(amendment);
      if (prices_) prices_->end_amendment(amendment);
      selection_.end_amendment(amendment);
    } else {
      if (!context_.ground.is_given(slot)) gains_.insert(slot);
      learn_of(slot);
      selection_.take_back(slot);
    }
  }

  [[nodiscard]] bool keeps_identities() const override { return true; }

  // One that is asked for is no worse than `select`, so it breaks ties as that does.
  void solve(bool replace) override {
    ++context_.solves;
    const GreedySolve solve = solve_from_scratch(context_);
    abandon_solve();
    selection_.set_reserve(solve.runners_up);
    selection_.consider(solve.chosen, solve.value, replace);
    take_proof(solve);
    steps_due_ = steps_when_asked;
  }

  void adopt(std::span<const Slot> /*slots*/) override {
    learn_of_all();
    solve(/*replace=*/true);
  }

  // Prices hold under any constraint, so a few steps fit the old ones to the new.
  void take_over(std::span<const Slot> /*slots*/, const Algorithm& old) override {
    learn_of_all();
    IndependentSet kept(context_);
    for (const Slot slot : old.selection()) {
      if (kept.allows(slot)) kept.push(slot);
    }
    selection_.consider(kept.members(), 0, /*must=*/true);
    solve(/*replace=*/kept.size() == 0);
    const std::optional<PriceBound>& prices = dynamic_cast<const CertifiedRepair&>(old).prices_;
    if (!prices_ || !prices) return;
    prices_->start_from(*prices);
    steps_due_ = prices->has_prices() ? 1 : steps_after_greedy;
  }

  Moved publish() override {
    selection_.complete();
    if (prices_) prices_->limit_contenders([&] { return selection_.members(); });
    schedule_.note_update(selection_.size(), context_.ground.size());
    if (!greedy_ && steps_due_ == 0 && schedule_.is_due(share()) && !solve_by_prices())
      begin_solve();
    if (greedy_) take_turn(operations_per_turn);
    price_the_solve();

    if (guard_.algorithm() != nullptr || !is_monotone_ || is_guarantee_lost()) keep_guarantee();
    return selection_.take_changes();
  }

  [[nodiscard]] std::vector<Slot> selection() const override { return selection_.members(); }
  [[nodiscard]] std::optional<std::uint64_t> precedence(Slot member) const override {
    return selection_.precedence(member);
  }
  [[nodiscard]] double value() const override { return selection_.value(); }

  [[nodiscard]] std::optional<double> upper_bound() const override {
    return std::max(bound(), value());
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
    bool is_solving = greedy_ != nullptr;
    archive.section(Family::levels, "schedule", schedule_, is_solving, has_restarted_, reads_);
    if (archive.loading()) learn_of_all();
    selection_.transfer(archive);
    gains_.transfer(archive.scope("gains"));
    if (prices_) prices_->transfer(archive.scope("prices"));
    guard_.transfer(archive);
    if (is_solving) ranking_.transfer(archive.scope("solve"));
    if (archive.loading()) {
      ranking_.reserve_reads(reads_);
      if (is_solving) greedy_ = std::make_unique<LazyGreedy>(context_, ranking_, scratch_);
    }
    if (greedy_) greedy_->transfer(archive.scope("solve"));
  }

  [[nodiscard]] std::size_t passing_words() const override {
    return greedy_ ? greedy_->saved_words() : 0;
  }

  void describe(Structure& structure) const override {
    ++structure.instances;
    selection_.describe(structure);
    structure.buffered += gains_.excesses();
    structure.regime = "certified repair";
    if (guard_.algorithm() == nullptr) return;
    guard_.algorithm()->describe(structure);
    structure.regime = "guarded by " + std::string(guard_.name());
  }

  void check_invariants() const override {
    selection_.check_invariants();
    gains_.check_invariants();
    if (prices_) prices_->check_invariants();
    const double noise = 1e-9 * (1 + std::abs(selection_.value_of_given()));
    invariant(!(value() > bound() * (1 + 1e-6) + noise) || !context_.gains_never_rise(),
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
  [[nodiscard]] static bool is_harmless(const Amendment& amendment) {
    return amendment.is_in_place && !amendment.has(~parts<&Element::expires>);
  }

  void keep_guarantee() {
    if (is_guarantee_lost() && guard_.algorithm() == nullptr && schedule_.has_credit()) {
      abandon_solve();
      begin_solve();
      if (greedy_) take_turn(LazyQueue::no_limit);
      price_the_solve();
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
    for (const Slot slot : context_.ground.slots()) learn_of(slot);
  }

  // Does all for a new element that is not saved.
  void learn_of(Slot slot) {
    if (context_.ground.is_given(slot)) {
      if (greedy_) interrupt_solve();
      selection_.add_given(slot);
      gains_.add_given(slot);
    }
    if (prices_) prices_->insert(slot);
    live_items_ += context_.oracles->items_read(slot);
  }

  // The bound may rule out an element that would still be better than a member.
  void weigh(Slot newcomer) {
    if (context_.ground.is_given(newcomer)) return;
    const bool has_excess = gains_.insert(newcomer);
    if (has_excess || context_.singleton(newcomer) > selection_.bar(newcomer)) {
      selection_.offer(newcomer);
    }
  }

  // Returns whether that was enough. It is not tried where it would probably not be.
  bool solve_by_prices() {
    if (!prices_ || !prices_->has_prices() || !schedule_.is_close(schedule_.last_share()))
      return false;
    const double work = renew_prices(PriceBound::Start::old_prices, steps_before_greedy);
    schedule_.borrow(work);
    if (!schedule_.is_close(share())) return false;
    const std::vector<Ranked> worthiest = prices_->worthiest(2 * selection_.size());
    selection_.set_reserve(worthiest);
    for (const Ranked& rival :
         std::span(worthiest).first(std::min(worthiest.size(), selection_.size())))
      selection_.offer(rival.slot);
    schedule_.note_solve(share(), work);
    return true;
  }

  // This waits for the update's end: greedy may end in its midst, when the ranking cannot be read.
  void price_the_solve() {
    const std::size_t steps = std::exchange(steps_due_, 0);
    if (steps == 0 || !prices_) return;
    if (schedule_.is_close(share_of(gains_.bound()))) return prices_->drop_prices();
    const double work = renew_prices(PriceBound::Start::selection, steps);
    if (steps != steps_when_asked) schedule_.borrow(work);
    schedule_.note_solve(std::max(schedule_.last_share(), share()), schedule_.last_cost() + work);
  }

  double renew_prices(PriceBound::Start start, std::size_t steps) {
    const std::vector<Slot> members = selection_.members();
    const SearchLimits limits{.steps = steps,
                              .enough = schedule_.close_share(),
                              .most_entries = most_entries_for(context_.ground, members)};
    return in_queries(prices_.value().renew(ranking_, members, value(), start, limits));
  }

  void begin_solve() {
    ++context_.solves;
    if (context_.knapsack) {
      const GreedySolve solve = solve_within_budget(context_, Ties::scattered);
      take(solve);
      schedule_.borrow(in_queries(solve.work));
      return ranking_.reserve_reads(0);
    }
    ranking_.close(context_.now());
    greedy_ = std::make_unique<LazyGreedy>(context_, ranking_, scratch_);
    greedy_->allow_any_order();
  }

  void take_turn(std::uint64_t operations) {
    const auto solve = greedy_->take_turn(operations);
    if (!solve) return;
    take(*solve);
    ranking_.reserve_reads(reads_ = solve->reads);
    for (const Slot newcomer : end_solve(solve->work)) weigh(newcomer);
  }

  // A solve that loses a pick, or whose given elements change, starts again. If it has before or
  // would likely be hit again, it ends at once instead.
  void interrupt_solve() {
    const double turns = schedule_.last_cost() / operations_per_turn;
    has_restarted_ = !has_restarted_ && turns * static_cast<double>(selection_.size()) <
                                            static_cast<double>(context_.ground.size());
    has_restarted_ ? abandon_solve() : take_turn(LazyQueue::no_limit);
  }

  void abandon_solve() {
    if (greedy_) end_solve(greedy_->abandon());
  }

  // Returns the elements that came during the solve, which it has not seen.
  std::vector<Slot> end_solve(double work) {
    greedy_.reset();
    schedule_.borrow(in_queries(work));
    return ranking_.reopen();
  }

  void take(const GreedySolve& solve) {
    selection_.set_reserve(solve.runners_up);
    selection_.approach(solve.chosen, solve.value);
    take_proof(solve);
  }

  void take_proof(const GreedySolve& solve) {
    gains_.reset(solve.proof);
    schedule_.note_solve(std::isinf(gains_.bound()) ? 1 : share_of(gains_.bound()),
                         in_queries(solve.work));
    steps_due_ = steps_after_greedy;
    has_restarted_ = false;
  }

  // The schedule's unit follows the data, as the time of an update does.
  [[nodiscard]] double in_queries(double work) const {
    const auto live = static_cast<double>(std::max<std::size_t>(context_.ground.size(), 1));
    return work / (1 + work_of_reading(live_items_) / live);
  }

  [[nodiscard]] double bound() const {
    return prices_ ? prices_->bound(gains_.bound()) : gains_.bound();
  }
  [[nodiscard]] double share_of(double bound) const { return bound > 0 ? value() / bound : 1; }
  [[nodiscard]] double share() const { return share_of(bound()); }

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

  // A solve gives up less than half of the tolerance. If even that fell short, another is no help.
  [[nodiscard]] bool is_guarantee_lost() const {
    return !(share() >= promised_share()) &&
           schedule_.has_slipped(share(), context_.problem.tuning.tolerance / 2);
  }

  Context& context_;
  bool is_monotone_;
  bool has_matroid_;
  SolveSchedule schedule_;
  Ranking ranking_;
  Chain scratch_;
  std::unique_ptr<LazyGreedy> greedy_;  // The solve that is under way.
  bool has_restarted_ = false;
  std::size_t reads_ = 0;  // Of the ranking, by the last solve.
  Selection selection_;
  GainBound gains_;
  std::optional<PriceBound> prices_;
  Guard guard_;
  std::uint64_t live_items_ = 0;  // That a query of each live element would read.
  std::size_t steps_due_ = 0;     // On the prices, for a greedy that has ended in this update.
};

}  // namespace

AlgorithmEntry certified_repair_entry() {
  return {.name = "certified repair",
          .revision = 6,
          .scope = Scope::constrained,
          .make = make_algorithm<CertifiedRepair>};
}

}  // namespace dynsub::engine
