#include "engine/algorithms/parts/ladder.h"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "engine/invariant.h"
#include "engine/search.h"

namespace dynsub::engine {

Ladder::Ladder(Context& context, Rules rules) : context_(context), rules_(std::move(rules)) {}

void Ladder::insert(Slot slot) {
  const Range range = rungs_for(context_.ground.singleton(slot));
  auto found = instances_.lower_bound(range.first);
  for (int rung = range.first; rung < range.end; ++rung, ++found) {
    if (found == instances_.end() || found->first != rung) {
      found = instances_.emplace_hint(found, rung, rules_.make(guess(rung)));
    }
    found->second->insert(slot);
  }
}

void Ladder::erase(Slot slot) {
  published_.erase(slot);
  const Range range = rungs_for(context_.ground.singleton(slot));
  auto found = instances_.lower_bound(range.first);
  for (int rung = range.first; rung < range.end; ++rung) {
    if (found->second->size() == 1) {
      found = instances_.erase(found);
    } else {
      found++->second->erase(slot);
    }
  }
}

std::size_t Ladder::publish() {
  const Instance* best = nullptr;
  value_ = 0;
  for (const auto& entry : instances_) {
    if (const double value = entry.second->value(); value > value_) {
      best = entry.second.get();
      value_ = value;
    }
  }
  return published_.replace(best != nullptr ? best->chosen() : std::span<const Slot>());
}

void Ladder::restart(double divisor) {
  instances_.clear();
  rules_.divisor = divisor;
}

Ladder::Range Ladder::rungs_for(double singleton) const {
  if (singleton <= 0) return {0, 0};
  const auto too_low = [&](double optimum) { return optimum * rules_.headroom < singleton; };
  const auto in_reach = [&](double optimum) { return threshold(optimum) <= singleton; };
  while (!too_low(grid_.front()) && extend_down()) {
  }
  while (in_reach(grid_.back()) && extend_up()) {
  }
  const std::size_t first =
      first_failing(0, grid_.size(), [&](std::size_t i) { return too_low(grid_[i]); });
  const std::size_t end =
      first_failing(first, grid_.size(), [&](std::size_t i) { return in_reach(grid_[i]); });
  return {lowest_ + static_cast<int>(first), lowest_ + static_cast<int>(end)};
}

Guess Ladder::guess(int rung) const {
  while (rung < lowest_) invariant(extend_down(), "a guess is above zero");
  const auto at = static_cast<std::size_t>(rung - lowest_);
  while (at >= grid_.size()) invariant(extend_up(), "a guess is finite");
  return {grid_[at], threshold(grid_[at])};
}

// Never zero, or an element that gains nothing would pass.
double Ladder::threshold(double optimum) const {
  return std::max(optimum / rules_.divisor, std::numeric_limits<double>::denorm_min());
}

bool Ladder::extend_up() const {
  constexpr double largest = std::numeric_limits<double>::max();
  if (grid_.back() == largest) return false;
  grid_.push_back(std::min(grid_.back() * (1 + context_.problem.epsilon), largest));
  return true;
}

bool Ladder::extend_down() const {
  constexpr double least = std::numeric_limits<double>::denorm_min();
  if (grid_.front() == least) return false;
  // Among the smallest doubles, a division alone may round back to where it began.
  const double below = grid_.front() / (1 + context_.problem.epsilon);
  grid_.push_front(std::clamp(below, least, std::max(grid_.front() - least, least)));
  --lowest_;
  return true;
}

void Ladder::transfer(const Archive& archive) {
  std::vector<int> rungs;
  rungs.reserve(instances_.size());
  for (const auto& entry : instances_) rungs.push_back(entry.first);
  archive.section(Family::levels, "guesses", rungs);
  for (const int rung : rungs) {
    if (archive.loading()) instances_[rung] = rules_.make(guess(rung));
    instances_[rung]->transfer(archive.scope("guess " + std::to_string(rung)));
  }
  if (archive.loading()) Ladder::publish();
}

void Ladder::describe(Structure& structure) const {
  structure.instances += instances_.size();
  for (const auto& entry : instances_) entry.second->describe(structure);
}

void Ladder::check_invariants() const {
  std::map<int, std::size_t> sizes;
  for (const Slot slot : context_.ground.slots()) {
    const Range range = rungs_for(context_.ground.singleton(slot));
    for (int rung = range.first; rung < range.end; ++rung) ++sizes[rung];
  }
  invariant(sizes.size() == instances_.size(), "a guess runs exactly while it has elements");
  for (const auto& [rung, instance] : instances_) {
    invariant(instance->size() == sizes[rung], "a guess holds the elements of its range");
    invariant(instance->value() <= value_, "the best guess is reported");
    instance->check_invariants();
  }
}

}  // namespace dynsub::engine
