// `auto` for facility location over the live collection, and for medoids: swap search, kept up one
// update at a time. This project's own; docs/exemplars.md describes it.
//
// An update gives a trial to its newcomer, or else to the next older element in turn, and then to
// the closest element that this trial saw. `Replacements` nominates for the place of a deleted
// exemplar, and `RunnersUp` for that of one that has become given. What they fail to make good
// earns more trials. An update costs about k readings and its trials. A change of the selection
// costs about n, and `Credit` keeps the sum of both in proportion to the updates.
//
// Invariants: those of `Clusters`, so the value is true; and that of `Vacancies`. No ratio is
// proven, since the function changes with the collection. A certificate can show one.

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/exemplars/bound.h"
#include "engine/algorithms/exemplars/credit.h"
#include "engine/algorithms/exemplars/replacements.h"
#include "engine/algorithms/exemplars/runners_up.h"
#include "engine/algorithms/exemplars/snapshot.h"
#include "engine/algorithms/exemplars/solve.h"
#include "engine/algorithms/exemplars/trial.h"
#include "engine/algorithms/exemplars/vacancies.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/published.h"
#include "engine/algorithms/table.h"
#include "engine/base/memory.h"

namespace dynsub::engine {
namespace {

class LiveExemplars final : public Algorithm {
 public:
  explicit LiveExemplars(Context& context) : context_(context) {}

  [[nodiscard]] bool takes_given() const override { return true; }

  void insert(Slot slot) override {
    const bool is_given = context_.ground.is_given(slot);
    clusters_.insert(slot);
    vacancies_.note_lowered(slot);
    if (!is_given) newcomer_ = slot;
    has_new_given_ = has_new_given_ || is_given;
  }

  void erase(Slot slot) override {
    if (cursor_ == slot) cursor_ = context_.ground.next(slot);
    if (newcomer_ == slot) newcomer_ = no_slot;
    if (!clusters_.is_candidate(slot)) replacements_.nominate_for(slot);
    if (clusters_.is_exemplar(slot)) lose(slot);
    if (has_changed_ && slot != context_.returning) published_.erase(slot);
    replacements_.withdraw(slot);
    runners_up_.erase(slot);
    for (const Slot point : clusters_.erase(slot)) vacancies_.note_lowered(point);
    vacancies_.note_deletion(slot);
    ++deletions_;
  }

  void begin_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    was_exemplar_ = clusters_.is_exemplar(slot);
    if (moves_the_point(amendment)) return erase(slot);
    if (was_exemplar_ && matters(amendment)) clusters_.unrank(slot);
  }

  void end_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    if (moves_the_point(amendment)) {
      insert(slot);
      if (was_exemplar_) replacements_.nominate(slot);  // It is tried in its own place first.
      return;
    }
    if (!matters(amendment)) return;
    if (was_exemplar_) {
      const double fall = amendment.old_score - context_.score(slot);
      lost_ += fall;
      if (!clusters_.rank(slot)) {
        replacements_.nominate_for(slot);
        lose(slot);
      } else if (fall > 0 || amendment.has(parts<&Element::size>)) {
        replacements_.nominate_for(slot, /*holds_on=*/true);
      }
      if (amendment.has(~parts<&Element::score, &Element::weight>))
        vacancies_.note_freed_place();  // In its old group.
      has_changed_ = true;
    }
    if (amendment.has(parts<&Element::weight>)) {
      clusters_.reweigh(slot);
      vacancies_.note_lowered(slot);
    }
    if (!clusters_.is_candidate(slot)) return;
    vacancies_.note_deletion(slot);
    vacancies_.note_lowered(slot);
    newcomer_ = slot;
  }

  [[nodiscard]] bool keeps_identities() const override { return true; }

  void solve(bool replace) override {
    ++context_.solves;
    std::vector<Slot> chosen;
    {
      Snapshot snapshot(context_, clusters_, context_.monitor);
      const Exemplars exemplars = solve_for_exemplars(
          snapshot.catalogue(), method_for(snapshot.catalogue()), snapshot.rows_of_exemplars());
      snapshot.charge(context_);
      rests_ = true;
      since_solve_ = 0;
      if (!replace && !improves_on(true_value(snapshot.catalogue(), exemplars), value())) return;
      chosen = snapshot.slots_of(exemplars.chosen);
    }
    assign(chosen);
  }

  void adopt(std::span<const Slot> /*slots*/) override {
    clusters_.admit_all();
    solve(/*replace=*/true);
  }

  void resume(std::span<const Slot> /*slots*/, std::span<const Slot> selection) override {
    clusters_.admit_all();
    assign(selection);
    rests_ = true;
  }

  bool follow_minimums() override {
    clusters_.follow_minimums();
    const auto exemplars = [&] { return clusters_.exemplars(); };
    while (exemplars().size() + count_missing(context_, exemplars()) > context_.k())
      remove(clusters_.allowed().weakest_spare()->slot);
    vacancies_.note_freed_place();
    has_changed_ = true;
    return true;
  }

  Moved publish() override {
    if (!rests_) respond();
    if (has_changed_) {
      complete(
          context_, clusters_.exemplars(),
          context_.problem.costs ? CompletionPool{.spares = SIZE_MAX} : CompletionPool(),
          [&](Slot slot) { return trials_.estimate_gain(slot); },
          [&](Slot slot, double /*gain*/) { add(slot); });
    }
    if (vacancies_.fill()) has_changed_ = true;
    credit_.spend(static_cast<double>(trials_.take_readings()));
    newcomer_ = no_slot;
    deletions_ = 0;
    lost_ = 0;
    settled_loss_ = clusters_.total_loss();
    rests_ = has_new_given_ = false;
    return std::exchange(has_changed_, false) ? published_.replace(clusters_.exemplars()) : Moved();
  }

  [[nodiscard]] std::vector<Slot> selection() const override {
    std::vector<Slot> slots(clusters_.exemplars().begin(), clusters_.exemplars().end());
    context_.ground.sort_by_insertion(slots);
    return slots;
  }

  [[nodiscard]] double value() const override {
    const bool serves_none = clusters_.exemplars().empty() && context_.ground.given().empty();
    return serves_none && clusters_.value() < 0 ? -HUGE_VAL : clusters_.value();
  }
  [[nodiscard]] std::optional<double> guarantee() const override { return std::nullopt; }

  [[nodiscard]] bool is_maximal() const override { return vacancies_.is_promised(); }

  [[nodiscard]] std::optional<double> certify(const Monitor& monitor) const override {
    const Shape shape{context_.ground.size(), context_.ground.collection().log.dimensions};
    require_memory("certifying this collection", bytes_to_hold(shape) + bytes_to_certify(shape));
    Snapshot snapshot(context_, clusters_, monitor);
    Catalogue& catalogue = snapshot.catalogue();
    const double above_floors = std::isinf(value()) ? 0 : value() - catalogue.offset();
    return true_bound(catalogue, tight_bound(catalogue, snapshot.rows_of_exemplars(), above_floors,
                                             loose_bound(catalogue), Care::thorough));
  }

  [[nodiscard]] std::optional<std::vector<Ranked>> rank(const Monitor& monitor) const override {
    Snapshot snapshot(context_, clusters_, monitor);
    const Exemplars ordered = rank_exemplars(snapshot.catalogue(), snapshot.rows_of_exemplars());
    std::vector<Ranked> ranking;
    const std::vector<double> gains = true_gains(snapshot.catalogue(), ordered);
    for (std::size_t i = 0; i < ordered.chosen.size(); ++i)
      ranking.push_back({gains[i], i, snapshot.slot_of(ordered.chosen[i])});
    return ranking;
  }

  [[nodiscard]] std::optional<Served> served(Slot slot) const override {
    const BestTwo& two = clusters_.best_two(slot);
    return two.best > clusters_.floor(slot) ? Served{two.best_by, two.best} : Served();
  }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "cursor", cursor_, credit_);
    if (context_.knapsack) archive.section(Family::levels, "schedule", since_solve_);
    clusters_.transfer(archive);
    vacancies_.transfer(archive);
    runners_up_.transfer(archive);
    if (!archive.loading()) return;
    published_.replace(clusters_.exemplars());
    settled_loss_ = clusters_.total_loss();
  }

  void describe(Structure& structure) const override {
    structure.regime = "swap search";
    ++structure.instances;
    ++structure.levels;
    structure.chosen += clusters_.exemplars().size();
    for (const Slot exemplar : clusters_.exemplars()) {
      structure.buckets += clusters_.members(exemplar).empty() ? 0U : 1U;
      structure.candidates += clusters_.members(exemplar).size();
    }
    structure.buffered += vacancies_.idle() + runners_up_.size();
  }

  void check_invariants() const override {
    clusters_.check_invariants();
    vacancies_.check_invariants();
  }

 private:
  [[nodiscard]] static bool moves_the_point(const Amendment& amendment) {
    return amendment.has(parts<&Element::vector, &Element::given>);
  }
  [[nodiscard]] static bool matters(const Amendment& amendment) {
    return !amendment.is_in_place || amendment.has(parts<&Element::score>);
  }

  void respond() {
    constexpr std::size_t many = 1024;
    const std::size_t n = context_.ground.size();
    std::vector<Replacements::Place> places = replacements_.take();
    // An expiry earns the turns that its deletions would have earned one at a time.
    std::size_t turns = std::max<std::size_t>(deletions_, 1);
    runners_up_.note_updates(turns);
    if (deletions_ >= std::max(many, n / 8) && !context_.knapsack)
      return search_again(places.size());

    const double before = clusters_.value();
    if (has_new_given_) take_runners_up();
    for (Replacements::Place& place : places) fill(place);
    if (!has_new_given_)
      turns += turns_for_loss(lost_ - (clusters_.value() - before), places.size());
    if (context_.knapsack && is_solve_due(turns)) return solve(/*replace=*/false);
    for (turns = std::min(turns, n); turns > 0; --turns) {
      credit_.earn_turn();
      if (credit_.is_in_debt()) {
        give_trial(std::exchange(newcomer_, no_slot), /*in_haste=*/true);
        continue;
      }
      const Slot lead = newcomer_ != no_slot ? std::exchange(newcomer_, no_slot) : next_in_turn();
      if (!clusters_.is_candidate(lead)) continue;
      give_trial(lead);
      give_trial(trials_.closest_seen());
    }
    for (Slot out = no_slot; (out = harmful_exemplar(clusters_.allowed())) != no_slot;) remove(out);
  }

  void lose(Slot exemplar) {
    lost_ += clusters_.value();
    remove(exemplar);
    lost_ -= clusters_.value();
  }

  // A deletion cannot raise the optimum, so the selection has fallen behind by no more than it has
  // lost. Losing a quarter of the value earns a turn for every element, if every place is lost too.
  [[nodiscard]] std::size_t turns_for_loss(double loss, std::size_t places) const {
    if (!(loss > 0)) return 0;
    const double share = loss / (loss + std::abs(clusters_.value()));
    const double most =
        static_cast<double>(places) / static_cast<double>(clusters_.exemplars().size() + 1);
    return static_cast<std::size_t>(std::min(most, 4 * share) *
                                    static_cast<double>(context_.ground.size()));
  }

  // No swap trades one large exemplar for many small ones, so a budget needs solves too.
  bool is_solve_due(std::size_t turns) {
    if (has_new_given_ && runners_up_.is_round_over()) return true;  // They may pack badly.
    constexpr double solves_per_turnover = 4;
    since_solve_ += turns;
    const double effort = effort_for(context_.problem.tuning.tolerance);
    return solves_per_turnover * effort * static_cast<double>(since_solve_) >=
           static_cast<double>(context_.ground.size());
  }

  // So many trials would cost more than rounds of the search that `select` uses.
  void search_again(std::size_t lost_places) {
    if (3 * clusters_.exemplars().size() <= lost_places) return solve(/*replace=*/true);
    ++context_.solves;
    std::vector<Slot> chosen;
    {
      Snapshot snapshot(context_, clusters_, context_.monitor);
      chosen = snapshot.slots_of(
          improve_exemplars(snapshot.catalogue(), snapshot.rows_of_exemplars(), credit_.noise()));
      snapshot.charge(context_);
    }
    assign(chosen);
  }

  Slot next_in_turn() {
    if (cursor_ == no_slot) cursor_ = context_.ground.next(no_slot);
    return cursor_ == no_slot ? no_slot : std::exchange(cursor_, context_.ground.next(cursor_));
  }

  // Returns whether it won.
  bool give_trial(Slot slot, bool in_haste = false) {
    if (!clusters_.is_candidate(slot)) return false;
    const std::optional<Admission> move =
        trials_.best_move(slot, in_haste ? credit_.what_matters() : credit_.noise(), in_haste);
    credit_.spend(static_cast<double>(trials_.take_readings()));
    if (!move) return false;
    if (move->out != no_slot) {
      credit_.spend_on_swap();
      remove(move->out);
    }
    add(slot);
    return true;
  }

  void take_runners_up() {
    // The value will not do for this, since that of medoids counts the given elements in.
    const double left = clusters_.total_loss();
    runners_up_.note_given(left < settled_loss_ ? 1 - left / settled_loss_ : 0);
    if (runners_up_.size() == 0) return;
    const auto is_allowed = [&](Slot slot) { return clusters_.allowed().allows(slot); };
    // It may have come since the search.
    for (const Slot slot : replacements_.prospects(context_.ground.slots(), 1, is_allowed))
      runners_up_.offer(slot, context_.score(slot));
    while (const auto next = runners_up_.take(credit_.noise())) {
      // Several that leave together may lose more than their sum, and must not come back for ever.
      if (next->out.size() == 1) runners_up_.offer(next->out.front().slot, next->out.front().gain);
      for (const Ranked& leaver : next->out) remove(leaver.slot);
      add(next->in);
    }
  }

  // The place may be of more use elsewhere, so its nominees have rivals. Under a budget, it may
  // hold several.
  void fill(const Replacements::Place& place) {
    constexpr std::size_t from_elsewhere = 8;
    const ExchangeSet& allowed = clusters_.allowed();
    const auto fits = [&](Slot slot) {
      if (place.holder != no_slot && clusters_.is_exemplar(place.holder))
        return allowed.allows_instead(slot, {&allowed.members().at(place.holder), 1});
      return allowed.is_at_size_limit() || allowed.allows(slot);
    };
    Slot best = no_slot;
    do {
      std::vector<Slot> rivals = place.nominees;
      for (const Slot slot : replacements_.prospects(context_.ground.slots(), from_elsewhere, fits))
        rivals.push_back(slot);
      for (std::size_t i = 0; i < from_elsewhere; ++i) rivals.push_back(next_in_turn());
      best = no_slot;
      double most = 0;
      for (const Slot slot : rivals) {
        if (!clusters_.is_candidate(slot) || !fits(slot)) continue;
        const double rate = context_.rate(slot, trials_.estimate_gain(slot));
        if (rate > most) best = slot;
        most = std::max(most, rate);
      }
    } while (give_trial(best) && context_.knapsack);
  }

  void assign(std::span<const Slot> chosen) {
    clusters_.assign(chosen);
    vacancies_.reset();
    runners_up_.clear();
    has_changed_ = true;
  }

  void add(Slot slot) {
    clusters_.add(slot);
    has_changed_ = true;
  }

  void remove(Slot exemplar) {
    vacancies_.note_departure(exemplar, clusters_.remove(exemplar));
    has_changed_ = true;
  }

  Context& context_;
  Clusters clusters_{context_};
  Trials trials_{context_, clusters_};
  Credit credit_{context_, clusters_};
  Replacements replacements_{context_, clusters_};
  RunnersUp runners_up_{context_, clusters_};
  Vacancies vacancies_{context_, clusters_};
  Slot cursor_ = no_slot;        // The older element whose turn is next.
  std::size_t since_solve_ = 0;  // Turns, under a budget.
  Published published_;
  double settled_loss_ = 0;  // The exemplars' total loss before this update.

  // Within one update:
  Slot newcomer_ = no_slot;
  double lost_ = 0;  // Of the value, with exemplars.
  std::size_t deletions_ = 0;
  bool was_exemplar_ = false;  // The element that is being amended.
  bool has_new_given_ = false;
  bool has_changed_ = false;
  bool rests_ = false;  // It was a solve, whose selection is to be reported as it is.
};

}  // namespace

AlgorithmEntry live_exemplars_entry() {
  return {.name = "swap search",
          .revision = 8,
          .scope = Scope::everything,
          .make = make_algorithm<LiveExemplars>};
}

}  // namespace dynsub::engine
