#include "engine/algorithms/papers/recursive_sampling.h"

#include <algorithm>

#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"
#include "engine/base/search.h"

namespace dynsub::engine {
namespace {

constexpr std::size_t sample_size = 4;

}  // namespace

RecursiveSampling::RecursiveSampling(Context& context, Guess guess)
    : chosen_(context, guess.threshold), random_(context.open_stream()) {}

void RecursiveSampling::insert(Slot slot) {
  const std::size_t deepest = first_failing(
      0, ends_.size(), [&](std::size_t level) { return chosen_.admits(slot, ends_[level]); });
  candidates_.put(slot, deepest);
  std::size_t rivals = candidates_.size();
  for (std::size_t level = 1; level <= deepest; ++level) {
    rivals -= candidates_.bucket(level - 1).size();
    if (random_.below(rivals) < sample_size) return restart(level);
  }
}

void RecursiveSampling::erase(Slot slot) {
  const std::size_t level = candidates_.erase(slot).value();
  if (chosen_.position(slot)) restart(level);
}

void RecursiveSampling::restart(std::size_t level) {
  std::vector<Slot> pool = candidates_.take_from(level);
  ends_.resize(level);
  chosen_.truncate(ends_.back());
  for (; !pool.empty(); ++level) {
    const std::size_t sampled = std::min(sample_size, pool.size());
    random_.sample(pool, sampled);
    // A sampled element is chosen or refused here. The others go on if they still gain enough.
    std::vector<Slot> survivors;
    for (std::size_t i = 0; i < pool.size(); ++i) {
      if (i < sampled) chosen_.offer(pool[i]);
      if (i >= sampled && chosen_.admits(pool[i])) {
        survivors.push_back(pool[i]);
      } else {
        candidates_.put(pool[i], level);
      }
    }
    ends_.push_back(chosen_.size());
    pool = std::move(survivors);
  }
}

void RecursiveSampling::transfer(const Archive& archive) {
  archive.section(Family::levels, "chosen", chosen_, ends_);
  archive.section(Family::levels, "random", random_);
  candidates_.transfer(archive);
}

void RecursiveSampling::describe(Structure& structure) const {
  structure.levels += ends_.size() - 1;
  structure.chosen += chosen_.size();
  candidates_.describe(structure);
}

void RecursiveSampling::check_invariants() const {
  chosen_.check_invariants();
  candidates_.check_invariants();
  invariant(std::ranges::is_sorted(ends_) && ends_.back() == chosen_.size(),
            "the levels divide the chain");
  candidates_.for_each([&](Slot slot, std::size_t level) {
    invariant(level < ends_.size(), "the set after the last level is empty");
    invariant(level == 0 || !chosen_.gains_never_rise() || chosen_.admits(slot, ends_[level - 1]),
              "R_i passed the filter");
    if (const auto position = chosen_.position(slot)) {
      invariant(*position < ends_[level], "a chosen element goes no deeper than its level");
    } else if (chosen_.gains_never_rise()) {
      invariant(!chosen_.admits(slot, ends_[level]), "what passes a filter goes deeper");
    }
  });
}

AlgorithmEntry recursive_sampling_entry() {
  const auto make = [](Context& context) {
    return make_halving_ladder<RecursiveSampling>(context, LowGuesses::sleep);
  };
  return {.name = "recursive-sampling",
          .summary = "Monemizadeh (2020), with a sample at each level.",
          .revision = 1,
          .scope = Scope::monotone_size_limit,
          .make = make};
}

}  // namespace dynsub::engine
