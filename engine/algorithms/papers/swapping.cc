#include "engine/algorithms/papers/swapping.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "engine/algorithms/parts/published.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {

Swapping::Swapping(Context& context, double threshold)
    : threshold_(threshold),
      history_(context),
      solution_(context),
      valued_(context),
      levels_(context.ground),
      random_(context.open_stream()) {}

void Swapping::insert(Slot slot) {
  rebuild_from(levels_.insert(slot) ? 0 : levels_.first_full_buffer());
}

void Swapping::erase(Slot slot) {
  // Swapped-out elements count too: later weights were measured against them.
  const auto position = history_.position(slot);
  if (levels_.erase(slot)) {
    rebuild_from(0);
  } else if (position) {
    rebuild_from(levels_.level_of(*position));
  }
}

// Level-Construct.
void Swapping::rebuild_from(std::size_t first) {
  std::vector<Slot> pool = levels_.reopen(first);
  if (levels_.start(first) < history_.size()) {
    history_.truncate(levels_.start(first));
    steps_.resize(history_.size());
    derive_solution();
  }
  filter(pool, first);
  for (std::size_t level = first; level <= levels_.last(); ++level) {
    levels_.begin(level, history_.size());
    while (pool.size() >= levels_.quorum(level)) {
      std::swap(pool[random_.below(pool.size())], pool.back());
      take(pool.back());
      levels_.settle(pool.back(), level);
      pool.pop_back();
      filter(pool, level);
    }
  }
  valued_.assign(chosen());
}

void Swapping::filter(std::vector<Slot>& pool, std::size_t level) {
  std::size_t kept = 0;
  for (const Slot slot : pool) {
    if (would_take(slot)) {
      pool[kept++] = slot;
    } else {
      levels_.settle(slot, level);
    }
  }
  pool.resize(kept);
}

// A member of less than half the weight can make room exactly if the heavier ones leave room.
bool Swapping::would_take(Slot slot) const {
  const double weight = history_.gain(slot);
  if (weight < threshold_) return false;
  const auto light =
      std::ranges::partition_point(weights_, [&](double held) { return 2 * held >= weight; });
  return solution_.allows(slot, static_cast<std::size_t>(light - weights_.begin()));
}

void Swapping::take(Slot slot) {
  const std::size_t room = solution_.room_for(slot).value();
  steps_.push_back({history_.push(slot), room < solution_.size() ? chosen()[room] : no_slot});
  derive_solution();
}

// S is S′ less what was displaced. Among equal weights the earlier choice comes first.
void Swapping::derive_solution() {
  std::vector<Slot> displaced;
  for (const Step& step : steps_) {
    if (step.displaced != no_slot) displaced.push_back(step.displaced);
  }
  std::ranges::sort(displaced);
  std::vector<std::size_t> kept;
  for (std::size_t position = 0; position < steps_.size(); ++position) {
    if (!std::ranges::binary_search(displaced, history_.members()[position])) {
      kept.push_back(position);
    }
  }
  std::ranges::stable_sort(kept, std::greater(),
                           [&](std::size_t position) { return steps_[position].weight; });
  std::vector<Slot> members;
  weights_.clear();
  for (const std::size_t position : kept) {
    members.push_back(history_.members()[position]);
    weights_.push_back(steps_[position].weight);
  }
  solution_.assign(members);
}

void Swapping::transfer(const Archive& archive) {
  archive.section(Family::levels, "chosen", history_, steps_, random_);
  levels_.transfer(archive);
  if (!archive.loading()) return;
  derive_solution();
  valued_.assign(chosen());
}

void Swapping::describe(Structure& structure) const {
  structure.chosen += history_.size();
  levels_.describe(structure);
}

void Swapping::check_invariants() const {
  history_.check_invariants();
  valued_.check_invariants();
  levels_.check_invariants(history_.members());
  invariant(levels_.unseen() == 0, "every insertion reaches the last level");
  invariant(steps_.size() == history_.size(), "each choice has its step");
  for (std::size_t position = 0; position < steps_.size(); ++position) {
    const Step& step = steps_[position];
    invariant(step.weight == history_.gain(history_.members()[position], position),
              "a weight is the gain on joining");
    if (step.displaced == no_slot) continue;
    const auto earlier = history_.position(step.displaced);
    invariant(earlier && *earlier < position && 2 * steps_[*earlier].weight < step.weight,
              "a swap more than doubles the weight");
  }
  if (!history_.gains_never_rise()) return;
  levels_.candidates().for_each([&](Slot slot, std::size_t /*level*/) {
    invariant(history_.position(slot) || !would_take(slot), "no candidate is left out");
  });
}

namespace {

// With no threshold, there is no guess to make: one instance takes every element.
class PlainSwapping final : public Algorithm {
 public:
  explicit PlainSwapping(Context& context)
      : run_(context, std::numeric_limits<double>::denorm_min()) {}

  void insert(Slot slot) override { run_.insert(slot); }
  void erase(Slot slot) override {
    published_.erase(slot);
    run_.erase(slot);
  }
  void begin_amendment(const Amendment& amendment) override { run_.erase(amendment.slot); }

  Moved publish() override { return published_.replace(run_.chosen()); }

  [[nodiscard]] std::vector<Slot> selection() const override { return published_.slots(); }
  [[nodiscard]] double value() const override { return run_.value(); }
  [[nodiscard]] std::optional<double> guarantee() const override { return 0.25; }

  void transfer(const Archive& archive) override {
    run_.transfer(archive);
    if (archive.loading()) publish();
  }
  void describe(Structure& structure) const override {
    ++structure.instances;
    run_.describe(structure);
  }
  void check_invariants() const override { run_.check_invariants(); }

 private:
  Swapping run_;
  Published published_;
};

}  // namespace

AlgorithmEntry swapping_entry() {
  return {.name = "swapping",
          .summary = "Dütting et al. (2023), for any matroid.",
          .revision = 1,
          .scope = Scope::monotone_matroid,
          .make = make_algorithm<PlainSwapping>};
}

}  // namespace dynsub::engine
