// `auto` for facility location over the live collection: swap search, kept up one update at a
// time. This project's own; docs/exemplars.md describes it.
//
// An update gives a trial to its newcomer, or else to the next older element in turn, and then to
// the closest element that this trial saw. A deleted exemplar is replaced by the best of a few of
// its members. An update costs about k readings and its trials. A change of the selection costs
// about n, and comes about k/n as often.
//
// Invariants: those of `Clusters`, so the value is true; and that of `Vacancies`. No ratio is
// proven, since the function changes with the collection. A certificate can show one.

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/exemplars/bound.h"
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
  explicit LiveExemplars(Context& context)
      : context_(context),
        clusters_(context),
        trials_(context, clusters_),
        vacancies_(context, clusters_) {}

  [[nodiscard]] bool takes_given() const override { return true; }

  void insert(Slot slot) override {
    clusters_.insert(slot);
    vacancies_.note_lowered(slot);
    if (clusters_.is_candidate(slot)) newcomer_ = slot;
  }

  void erase(Slot slot) override {
    if (cursor_ == slot) cursor_ = context_.ground.next(slot);
    if (newcomer_ == slot) newcomer_ = no_slot;
    if (clusters_.is_exemplar(slot)) {
      nominate_replacements_for(slot);
      remove(slot);
    }
    if (has_changed_ && slot != context_.returning) published_.erase(slot);
    nominated_.erase(slot);
    for (const Slot point : clusters_.erase(slot)) {
      vacancies_.note_lowered(point);
      if (clusters_.is_candidate(point)) newcomer_ = point;
    }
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
      if (!was_exemplar_) return;
      vacant_.back().insert(vacant_.back().begin(), slot);  // It is tried in its own place first.
      nominated_.insert(slot);
      return;
    }
    if (!matters(amendment)) return;
    if (was_exemplar_) {
      if (context_.score(slot) < amendment.old_score || amendment.has(parts<&Element::size>))
        nominate_replacements_for(slot);
      if (!clusters_.rank(slot)) {
        nominate_replacements_for(slot);
        remove(slot);
      }
      if (!amendment.is_in_place) vacancies_.note_departure(slot, {});  // From its old group.
      has_changed_ = true;
    }
    if (!clusters_.is_candidate(slot)) return;
    vacancies_.note_deletion(slot);
    vacancies_.note_lowered(slot);
    newcomer_ = slot;
  }

  [[nodiscard]] bool keeps_identities() const override { return true; }

  void solve(bool replace) override {
    const std::vector<Slot> slots = context_.ground.slots();
    std::vector<Slot> chosen;
    {
      const std::unique_ptr<Context> in_order = renumbered(slots);
      Catalogue catalogue(*in_order, context_.monitor);
      const Exemplars exemplars = solve_for_exemplars(catalogue, is_small_for_greedy(slots.size()),
                                                      rows_of_exemplars(slots));
      context_.counters.queries += in_order->counters.queries;
      rests_ = true;
      since_solve_ = 0;
      if (!replace && !improves_on(exemplars.value(), value())) return;
      for (const Slot row : exemplars.chosen) chosen.push_back(slots[index(row)]);
    }
    clusters_.reset(chosen);
    vacancies_.reset();
    has_changed_ = true;
  }

  void adopt(std::span<const Slot> /*slots*/) override { solve(/*replace=*/true); }

  void take_over(std::span<const Slot> /*slots*/, const Algorithm& old) override {
    clusters_.reset(old.selection());
    const auto exemplars = [&] { return clusters_.exemplars(); };
    while (exemplars().size() + count_missing(context_, exemplars()) > context_.k())
      remove(clusters_.allowed().weakest_spare()->slot);
    vacancies_.reset();
    has_changed_ = true;
  }

  std::size_t publish() override {
    replace_deleted();
    if (context_.knapsack && !rests_ && is_solve_due()) solve(/*replace=*/false);
    // An expiry earns the trials that its deletions would have earned one at a time.
    const std::size_t turns =
        std::min(std::max<std::size_t>(std::exchange(deletions_, 0), 1), context_.ground.size());
    if (!std::exchange(rests_, false)) {
      for (std::size_t turn = 0; turn < turns; ++turn) {
        const Slot lead = newcomer_ != no_slot ? std::exchange(newcomer_, no_slot) : next_in_turn();
        if (give_trial(lead)) give_trial(trials_.closest_seen());
      }
      for (Slot out = no_slot; (out = harmful_exemplar(clusters_.allowed())) != no_slot;)
        remove(out);
    }
    newcomer_ = no_slot;
    if (has_changed_) {
      complete(
          context_, clusters_.exemplars(),
          context_.problem.costs ? CompletionPool{.spares = SIZE_MAX} : CompletionPool(),
          [&](Slot slot) { return trials_.estimate_gain(slot); },
          [&](Slot slot, double /*gain*/) { add(slot); });
    }
    if (vacancies_.fill()) has_changed_ = true;
    return std::exchange(has_changed_, false) ? published_.replace(clusters_.exemplars()) : 0;
  }

  [[nodiscard]] std::vector<Slot> selection() const override {
    std::vector<Slot> slots(clusters_.exemplars().begin(), clusters_.exemplars().end());
    context_.ground.sort_by_insertion(slots);
    return slots;
  }

  [[nodiscard]] double value() const override { return clusters_.value(); }
  [[nodiscard]] std::optional<double> guarantee() const override { return std::nullopt; }

  [[nodiscard]] bool is_maximal() const override { return vacancies_.is_promised(); }

  [[nodiscard]] std::optional<double> certify(const Monitor& monitor) const override {
    const std::vector<Slot> slots = context_.ground.slots();
    const Shape shape{slots.size(), context_.ground.collection().log.dimensions};
    require_memory("certifying this collection", bytes_to_hold(shape) + bytes_to_certify(shape));
    const std::unique_ptr<Context> in_order = renumbered(slots);
    Catalogue catalogue(*in_order, monitor);
    return tight_bound(catalogue, rows_of_exemplars(slots), value(), loose_bound(catalogue),
                       Care::thorough);
  }

  [[nodiscard]] std::optional<Served> served(Slot slot) const override {
    const BestTwo& two = clusters_.best_two(slot);
    return two.best > clusters_.floor(slot) ? Served{two.best_by, two.best} : Served();
  }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "cursor", cursor_);
    if (context_.knapsack) archive.section(Family::levels, "schedule", since_solve_);
    clusters_.transfer(archive);
    vacancies_.transfer(archive);
    if (archive.loading()) published_.replace(clusters_.exemplars());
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
    structure.buffered += vacancies_.idle();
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

  // The same problem on another view of the same elements, in which `slots[i]` has slot i.
  [[nodiscard]] std::unique_ptr<Context> renumbered(std::span<const Slot> slots) const {
    const View& ground = context_.ground;
    auto fresh = std::make_unique<Context>(ground.collection(), context_.problem,
                                           Resources{.threads = context_.resources.threads});
    fresh->add_matching(ground.handles(slots));
    return fresh;
  }

  [[nodiscard]] std::vector<Slot> rows_of_exemplars(std::span<const Slot> slots) const {
    std::vector<Slot> rows;
    for (std::size_t row = 0; rows.size() < clusters_.exemplars().size(); ++row) {
      if (clusters_.is_exemplar(slots[row])) rows.push_back(Slot(row));
    }
    return rows;
  }

  // No swap trades one large exemplar for many small ones, so a budget needs solves too.
  bool is_solve_due() {
    constexpr double solves_per_turnover = 4;
    since_solve_ += std::max<std::size_t>(deletions_, 1);
    const double effort = effort_for(context_.problem.tuning.tolerance);
    return solves_per_turnover * effort * static_cast<double>(since_solve_) >=
           static_cast<double>(context_.ground.size());
  }

  Slot next_in_turn() {
    if (cursor_ == no_slot) cursor_ = context_.ground.next(no_slot);
    return cursor_ == no_slot ? no_slot : std::exchange(cursor_, context_.ground.next(cursor_));
  }

  // Users see every change, so a swap must win by more than the noise that a few updates make in
  // the worth of a cluster.
  [[nodiscard]] double margin() const {
    const auto k = static_cast<double>(std::max<std::size_t>(1, clusters_.exemplars().size()));
    const auto n = static_cast<double>(context_.ground.size());
    const double effort = effort_for(context_.problem.tuning.tolerance);
    return 0.24 / effort * clusters_.total_loss() / std::sqrt(k * n) + rounding * std::abs(value());
  }

  // Returns whether there was one to give.
  bool give_trial(Slot slot) {
    if (!clusters_.is_candidate(slot)) return false;
    if (const std::optional<Move> move = trials_.best_move(slot, margin())) {
      if (move->out != no_slot) remove(move->out);
      add(slot);
    }
    return true;
  }

  // Among equals the newest, which in a sliding window is the last to go.
  void nominate_replacements_for(Slot exemplar) {
    constexpr std::size_t most = 8;
    const std::span<const Slot> members = clusters_.members(exemplar);
    std::vector<Slot> nearest(std::min(most, members.size()));
    const auto rank = [&](Slot slot) {
      return std::pair(clusters_.best_two(slot).best, context_.ground.sequence(slot));
    };
    std::ranges::partial_sort_copy(members, nearest, std::greater(), rank, rank);
    for (const Slot slot : nearest) nominated_.insert(slot);
    vacant_.push_back(std::move(nearest));
  }

  // One update may delete many elements, so this waits until it is known who is left.
  void replace_deleted() {
    constexpr int from_elsewhere = 8;  // The place may be of more use elsewhere.
    for (std::vector<Slot>& replacements : vacant_) {
      std::erase_if(replacements, [&](Slot slot) { return !nominated_.contains(slot); });
      for (int i = 0; i < from_elsewhere; ++i) replacements.push_back(next_in_turn());
      const bool is_taken = clusters_.allowed().is_at_size_limit();  // By an amended exemplar.
      Slot best = no_slot;
      double most = 0;
      for (const Slot slot : replacements) {
        if (!clusters_.is_candidate(slot) || !(is_taken || clusters_.allowed().allows(slot)))
          continue;
        const double gain = context_.rate(slot, trials_.estimate_gain(slot));
        if (gain > most) best = slot;
        most = std::max(most, gain);
      }
      give_trial(best);
    }
    vacant_.clear();
    nominated_.clear();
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
  Clusters clusters_;
  Trials trials_;
  Vacancies vacancies_;
  Slot cursor_ = no_slot;        // The older element whose turn is next.
  std::size_t since_solve_ = 0;  // Updates, under a budget.
  Published published_;

  // Within one update:
  Slot newcomer_ = no_slot;
  std::vector<std::vector<Slot>> vacant_;  // The replacements of each exemplar that it deleted,
  SlotSet nominated_;                      // and which of those are still live.
  std::size_t deletions_ = 0;
  bool was_exemplar_ = false;  // The element that is being amended.
  bool has_changed_ = false;
  bool rests_ = false;  // It was a solve, whose selection is to be reported as it is.
};

}  // namespace

AlgorithmEntry live_exemplars_entry() {
  return {.name = "swap search",
          .revision = 7,
          .scope = Scope::everything,
          .make = make_algorithm<LiveExemplars>};
}

}  // namespace dynsub::engine
