#include "engine/algorithms/papers/leveling.h"

#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {

Leveling::Leveling(Context& context, Guess guess)
    : chosen_(context, guess.threshold), random_(context.open_stream()) {}

void Leveling::insert(Slot slot) {
  const std::size_t reach = chosen_.reach(slot, 0, chosen_.size() + 1);
  const auto level = level_won(reach);
  if (!level) {
    candidates_.put(slot, reach);
    return;
  }
  std::vector<Slot> pool = candidates_.take_from(*level);
  chosen_.truncate(*level - 1);
  chosen_.push(slot);
  candidates_.put(slot, *level);
  construct_from(std::move(pool));
}

// The first of the levels 1..reach that a newcomer wins, each with probability 1/|R_i|.
std::optional<std::size_t> Leveling::level_won(std::size_t reach) {
  const double draw = random_.unit();
  double lost_so_far = 1;
  std::size_t rivals = candidates_.size();
  for (std::size_t level = 1; level <= reach; ++level) {
    rivals -= candidates_.bucket(level - 1).size();
    lost_so_far *= static_cast<double>(rivals) / static_cast<double>(rivals + 1);
    if (draw >= lost_so_far) return level;
  }
  return std::nullopt;
}

void Leveling::erase(Slot slot) {
  const std::size_t level = candidates_.erase(slot).value();
  if (level == 0 || chosen()[level - 1] != slot) return;
  chosen_.truncate(level - 1);
  construct_from(candidates_.take_from(level));
}

void Leveling::construct_from(std::vector<Slot> pool) {
  const std::vector<std::size_t> reaches = chosen_.sieve(pool, random_);
  for (std::size_t i = 0; i < pool.size(); ++i) candidates_.put(pool[i], reaches[i]);
}

void Leveling::transfer(const Archive& archive) {
  archive.section(Family::levels, "chosen", chosen_);
  archive.section(Family::levels, "random", random_);
  candidates_.transfer(archive);
}

void Leveling::describe(Structure& structure) const {
  structure.levels += chosen_.size();
  structure.chosen += chosen_.size();
  candidates_.describe(structure);
}

void Leveling::check_invariants() const {
  chosen_.check_invariants();
  candidates_.check_invariants();
  for (std::size_t position = 0; position < chosen_.size(); ++position) {
    invariant(candidates_.depth(chosen()[position]) == position + 1, "e_i is in R_i, no deeper");
  }
  candidates_.for_each([&](Slot slot, std::size_t level) {
    invariant(level <= chosen_.size(), "the set after the last level is empty");
    if ((level > 0 && chosen()[level - 1] == slot) || !chosen_.gains_never_rise()) return;
    invariant(!chosen_.admits(slot, level), "R_i holds all that the levels before it admit");
    invariant(level == 0 || chosen_.admits(slot, level - 1), "R_i holds nothing else");
  });
}

AlgorithmEntry leveling_entry() {
  const auto make = [](Context& context) {
    return make_halving_ladder<Leveling>(context, LowGuesses::sleep);
  };
  return {.name = "leveling",
          .summary = "Banihashem et al. (2024).",
          .revision = 1,
          .scope = Scope::monotone_size_limit,
          .make = make};
}

}  // namespace dynsub::engine
