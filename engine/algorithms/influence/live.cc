// `auto` for influence: a layer that keeps the samples current, around the algorithm that `auto`
// has for coverage. This project's own; docs/influence.md describes it.
//
// An update changes arcs. At its end the samples in which a coin has turned are drawn again, and
// the inner algorithm hears of each node whose samples differ as of an amendment. When the seeds
// need another rate, a new inner algorithm takes over on the new samples.
//
// Invariant: the samples are those of the graph at the rate. So only the rate is saved.

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "engine/algorithms/influence/sampler.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {
namespace {

class LiveInfluence final : public Algorithm {
 public:
  explicit LiveInfluence(Context& context)
      : context_(context), sampler_(context, /*keeps_checks=*/true), inner_(make_inner()) {}

  [[nodiscard]] bool takes_given() const override { return inner_->takes_given(); }
  [[nodiscard]] bool keeps_identities() const override { return true; }

  // It is in no sample until the update ends.
  void insert(Slot slot) override {
    cascade_.add_node(slot);
    for (Samples* const samples : both_) samples->add_root(slot, oracles_.level());
    cascade_.add_arcs(slot, note_change_);
    give_part(slot);
    inner_->insert(slot);
  }

  void erase(Slot slot) override {
    inner_->erase(slot);
    moved_.erase(slot);
    if (seeds_.erase(slot)) {
      scores_.subtract(context_.score(slot));
      ++deleted_;
    }
    cascade_.remove_arcs(slot, note_change_);
    for (Samples* const samples : both_) samples->remove_node(slot);
    cascade_.remove_node(slot);
  }

  void begin_amendment(const Amendment& amendment) override {
    if (replaces_arcs(amendment)) cascade_.remove_arcs(amendment.slot, note_change_);
    if (const auto rest = without_arcs(amendment)) inner_->begin_amendment(*rest);
  }

  void amend_item(Slot slot, const ItemChange& change) override {
    cascade_.change_arc(slot, change, note_change_);
  }

  void end_amendment(const Amendment& amendment) override {
    const Slot slot = amendment.slot;
    if (replaces_arcs(amendment)) cascade_.add_arcs(slot, note_change_);
    const auto rest = without_arcs(amendment);
    if (!rest) return;
    inner_->end_amendment(*rest);
    give_part(slot);
    if (!seeds_.contains(slot)) return;
    scores_.subtract(amendment.old_score);
    scores_.add(context_.score(slot));
  }

  void solve(bool replace) override {
    replace ? adopt(context_.ground.slots()) : inner_->solve(false);
  }

  // As `select` does, so that both come to the same seeds.
  void adopt(std::span<const Slot> slots) override {
    std::unique_ptr<Algorithm> next;
    sampler_.solve_on_enough([&] {
      (next = make_inner())->adopt(slots);
      return next->selection();
    });
    inner_ = std::move(next);
    has_new_inner_ = true;
    updates_at_rate_ = 0;
  }

  void take_over(std::span<const Slot> /*slots*/, const Algorithm& old) override {
    const auto& before = dynamic_cast<const LiveInfluence&>(old);
    updates_at_rate_ = before.updates_at_rate_;
    if (redraw()) {
      while (!choosing_.unsettled().empty()) settle(choosing_.unsettled().back());
    }
    hand_over(*before.inner_);
  }

  Moved publish() override {
    // Stopping here would not leave the state as it was.
    const absl::Cleanup report_again = [this, own = std::exchange(context_.monitor, quiet())] {
      context_.monitor = own;
    };
    if (redraw()) {
      amend_inner();
    } else {
      hand_over(*inner_);
    }
    Moved moved = follow_inner();
    ++updates_at_rate_;
    for (bool may_lower = true; fit_rate(may_lower); may_lower = false) {
      updates_at_rate_ = 0;
      hand_over(*inner_);
      moved = follow_inner();
    }
    if (moved.others == Moved::Others::unknown) moved.count = moved_.size() + deleted_;
    moved_.clear();
    deleted_ = 0;
    return moved;
  }

  [[nodiscard]] std::vector<Slot> selection() const override { return inner_->selection(); }
  [[nodiscard]] std::optional<std::uint64_t> precedence(Slot member) const override {
    return inner_->precedence(member);
  }
  [[nodiscard]] double value() const override { return inner_->value(); }
  [[nodiscard]] std::optional<double> guarantee() const override { return std::nullopt; }
  [[nodiscard]] std::optional<double> upper_bound() const override { return inner_->upper_bound(); }

  [[nodiscard]] std::optional<Estimate> estimate() const override {
    const Samples& checking = oracles_.checking;
    Estimate estimate = sampler_.estimate();
    estimate.take(checking.reached() - checking.reached_by_given(), checking.size(),
                  scores_.value());
    return estimate;
  }

  [[nodiscard]] std::optional<double> certify(const Monitor& monitor) const override {
    return sampler_.tighten(selection(), value(), upper_bound().value_or(HUGE_VAL), Care::thorough,
                            monitor);
  }

  [[nodiscard]] std::optional<std::vector<Ranked>> rank(const Monitor& monitor) const override {
    const std::vector<Slot> seeds = selection();
    Chain chain(context_);
    chain.take_given();
    take_greedily(
        context_, seeds, seeds.size(), [&](Slot slot) { return chain.gain(slot); },
        [&](Slot slot, double gain) { chain.push(slot, gain); });
    Estimate estimate = sampler_.estimate();
    std::vector<Ranked> ranks;
    for (const double gain : sampler_.check(chain.members(), 0, estimate, monitor))
      ranks.push_back({gain, 0, chain.members()[ranks.size()]});
    return ranks;
  }

  void transfer(const Archive& archive) override {
    std::int64_t level = oracles_.level();
    archive.section(Family::levels, "rate", level, updates_at_rate_);
    if (archive.loading()) {
      invariant(level > -64 && level < 32, "the rate of the samples is a possible one");
      sampler_.begin_at(static_cast<int>(level), quiet());
    }
    inner_->transfer(archive);
    if (!archive.loading()) return;
    follow_all();
    moved_.clear();
  }

  [[nodiscard]] std::size_t passing_words() const override { return inner_->passing_words(); }

  void describe(Structure& structure) const override {
    inner_->describe(structure);
    structure.regime += ", on samples";
  }

  void check_invariants() const override {
    inner_->check_invariants();
    const std::vector<Slot> nodes = context_.ground.slots();
    for (const Samples* const samples : both_) samples->check_invariants(nodes, oracles_.level());
    const std::vector<Slot> seeds = selection();
    invariant(seeds.size() == seeds_.size() &&
                  std::ranges::all_of(seeds, [&](Slot slot) { return seeds_.contains(slot); }),
              "the estimate is about the selection");
  }

 private:
  [[nodiscard]] std::unique_ptr<Algorithm> make_inner() const {
    return entry_for_fixed_function(context_.problem).make(context_);
  }
  [[nodiscard]] const Monitor& quiet() const { return context_.resources.monitor; }

  static bool replaces_arcs(const Amendment& amendment) {
    return !amendment.is_in_place && amendment.has(part_items);
  }
  static std::optional<Amendment> without_arcs(Amendment amendment) {
    amendment.parts &= ~part_items;
    return amendment.parts == 0 ? std::nullopt : std::optional(amendment);
  }

  void give_part(Slot slot) {
    sampler_.set_part(slot, context_.ground.is_given(slot) ? Samples::Part::given
                            : seeds_.contains(slot)        ? Samples::Part::chosen
                                                           : Samples::Part::none);
  }

  // Returns false if the samples grew too large, and there are fewer now.
  bool redraw() {
    Samples& checking = oracles_.checking;
    const std::size_t most = sampler_.most_load();
    context_.sampled += choosing_.stale_entries() + checking.stale_entries();
    if (!choosing_.redraw(most, workers_) || !checking.redraw(most, workers_)) {
      sampler_.restart(quiet());
      updates_at_rate_ = 0;
      return false;
    }
    while (!checking.unsettled().empty()) checking.settle(checking.unsettled().back());
    return true;
  }

  const Samples::Difference& settle(Slot node) {
    const Samples::Difference& difference = choosing_.settle(node);
    sampler_.measure_singleton(node);
    return difference;
  }

  void amend_inner() {
    const double weight = oracles_.weight();
    amended_.assign(choosing_.unsettled().begin(), choosing_.unsettled().end());
    context_.ground.sort_by_insertion(amended_);
    for (const Slot node : amended_) {
      const Amendment amendment{node, part_items, /*is_in_place=*/true, context_.score(node)};
      context_.returning = node;
      inner_->begin_amendment(amendment);
      context_.returning = no_slot;
      const auto& [gone, come] = settle(node);
      for (const SampleNumber sample : gone)
        inner_->amend_item(node, {Name(sample), 0, weight, {}});
      for (const SampleNumber sample : come)
        inner_->amend_item(node, {Name(sample), 0, {}, weight});
      inner_->end_amendment(amendment);
    }
  }

  // A rate is halved only with a margin against doubling it again, and only when enough
  // updates have paid for that.
  bool fit_rate(bool may_lower) {
    constexpr double margin = 1.1;
    const double surplus = sampler_.surplus(seeds_.size());
    if (surplus < 1) return sampler_.raise(surplus, quiet());
    return may_lower && updates_at_rate_ > 1 && surplus > 2 * margin &&
           16 * updates_at_rate_ >= context_.ground.size() &&
           sampler_.lower(surplus / margin, quiet());
  }

  void hand_over(const Algorithm& old) {
    std::unique_ptr<Algorithm> next = make_inner();
    next->take_over(context_.ground.slots(), old);
    inner_ = std::move(next);
    has_new_inner_ = true;
  }

  Moved follow_inner() {
    Moved moved = inner_->publish();
    if (std::exchange(has_new_inner_, false)) moved = {.others = Moved::Others::unknown};
    if (moved.others == Moved::Others::unknown) follow_all();
    for (const Slot slot :
         moved.others == Moved::Others::unknown ? std::span<const Slot>() : moved.slots)
      toggle(slot);
    return moved;
  }

  // The samples may still have the parts that an earlier algorithm gave.
  void follow_all() {
    SlotSet now;
    for (const Slot slot : inner_->selection()) now.insert(slot);
    for (const Slot slot : context_.ground.slots())
      now.contains(slot) == seeds_.contains(slot) ? give_part(slot) : toggle(slot);
  }

  void toggle(Slot slot) {
    const bool enters = !seeds_.erase(slot) && seeds_.insert(slot);
    enters ? scores_.add(context_.score(slot)) : scores_.subtract(context_.score(slot));
    if (!moved_.erase(slot)) moved_.insert(slot);
    give_part(slot);
  }

  Context& context_;
  Sampler sampler_;
  SampleOracles& oracles_ = sampler_.oracles;
  Cascade& cascade_ = oracles_.cascade;
  Samples& choosing_ = oracles_.choosing;
  const std::array<Samples*, 2> both_{&choosing_, &oracles_.checking};
  const std::function<void(const Cascade::Change&)> note_change_ = [this](const auto& change) {
    for (Samples* const samples : both_) samples->note(change);
  };
  Workers workers_{context_.resources.threads, quiet()};
  std::unique_ptr<Algorithm> inner_;
  std::uint64_t updates_at_rate_ = 0;
  SlotSet seeds_;    // As they were last published,
  ExactSum scores_;  // and the sum of their scores.
  // Within one update:
  bool has_new_inner_ = false;
  SlotSet moved_;
  std::size_t deleted_ = 0;  // Of the seeds.
  std::vector<Slot> amended_;
};

}  // namespace

AlgorithmEntry live_influence_entry() {
  return {.name = "influence",
          .revision = 1,
          .scope = Scope::everything,
          .make = make_algorithm<LiveInfluence>};
}

}  // namespace dynsub::engine
