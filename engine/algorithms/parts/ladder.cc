#include "engine/algorithms/parts/ladder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "engine/base/invariant.h"
#include "engine/base/search.h"

namespace dynsub::engine {

Ladder::Ladder(Context& context, Rules rules) : context_(context), rules_(std::move(rules)) {}

void Ladder::insert(Slot slot) { insert_into(awake_rungs_for(slot), slot); }

void Ladder::insert_into(Range range, Slot slot) {
  auto found = instances_.lower_bound(range.first);
  for (int rung = range.first; rung < range.end; ++rung, ++found) {
    if (found == instances_.end() || found->first != rung) {
      found = instances_.emplace_hint(found, rung, rules_.make(guess(rung)));
    }
    found->second->insert(slot);
    is_touched_ = true;
  }
}

void Ladder::erase(Slot slot) {
  // An earlier amendment of this update may have made a member too small.
  if ((is_touched_ || !is_too_small(slot)) && slot != context_.returning) published_.erase(slot);
  if (is_too_small(slot)) return;
  const Range range = awake_rungs_for(slot);
  is_touched_ = true;
  auto found = instances_.lower_bound(range.first);
  for (int rung = range.first; rung < range.end; ++rung) {
    if (found->second->size() == 1) {
      found = instances_.erase(found);
    } else {
      found++->second->erase(slot);
    }
  }
}

Moved Ladder::publish() {
  if (rules_.may_sleep) sleep_if_due();
  if (!std::exchange(is_touched_, false)) return {};
  const Instance* best = find_best();
  if (wake_if_needed()) best = find_best();
  sleep_.least_value = std::min(sleep_.least_value, value_);
  return published_.replace(best != nullptr ? best->chosen() : std::span<const Slot>());
}

const Instance* Ladder::find_best() {
  const Instance* best = nullptr;
  value_ = 0;
  for (const auto& entry : instances_) {
    if (const double value = entry.second->value(); value > value_) {
      best = entry.second.get();
      value_ = value;
    }
  }
  return best;
}

// Each waking looks at every element, so after many in one period, each wakes more and more.
bool Ladder::wake_if_needed() {
  if (sleep_.first_awake == Sleep().first_awake || lowest_needed(value_, 0) >= sleep_.first_awake)
    return false;
  const int asleep_below = sleep_.first_awake;
  sleep_below(lowest_needed(value_, 1 << std::min(sleep_.wakings++ / 8, 24)));
  for (const Slot slot : context_.ground.slots()) {
    const Range range = awake_rungs_for(slot);
    insert_into({range.first, std::min(range.end, asleep_below)}, slot);
  }
  return true;
}

void Ladder::sleep_if_due() {
  if (sleep_.period_left-- > 0) return;
  // The selection's own instance stays, however much it has outgrown its guess.
  int first_awake = lowest_needed(sleep_.least_value, 1);
  const Instance* best = find_best();
  for (const auto& [rung, instance] : instances_) {
    if (instance.get() == best) first_awake = std::min(first_awake, rung);
  }
  sleep_below(std::max(first_awake, sleep_.first_awake));
  instances_.erase(instances_.begin(), instances_.lower_bound(sleep_.first_awake));
  sleep_ = {sleep_.first_awake, value_, context_.ground.size(), 0};
  is_touched_ = true;
}

void Ladder::sleep_below(int rung) {
  sleep_.first_awake = rung;
  least_awake_threshold_ = rung == Sleep().first_awake ? 0 : guess(rung).threshold;
}

// `margin` rungs below the last guess that is less than the value.
int Ladder::lowest_needed(double value, int margin) const {
  if (!(value > 0) || std::isinf(value)) return Sleep().first_awake;
  const int rung = rungs_for(value).first - 1 - margin;
  while (rung < lowest_) {
    if (!extend_down()) return Sleep().first_awake;
  }
  return rung;
}

Ladder::Range Ladder::awake_rungs_for(Slot slot) const {
  if (is_too_small(slot)) return {0, 0};
  const Range range = rungs_for(context_.singleton(slot));
  return {std::max(range.first, sleep_.first_awake), range.end};
}

void Ladder::restart(double divisor) {
  is_touched_ = true;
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
  archive.section(Family::levels, "guesses", rungs, sleep_);
  for (const int rung : rungs) {
    if (archive.loading()) instances_[rung] = rules_.make(guess(rung));
    instances_[rung]->transfer(archive.scope("guess " + std::to_string(rung)));
  }
  if (!archive.loading()) return;
  sleep_below(sleep_.first_awake);
  if (const Instance* best = find_best()) published_.replace(best->chosen());
}

void Ladder::describe(Structure& structure) const {
  structure.instances += instances_.size();
  for (const auto& entry : instances_) entry.second->describe(structure);
}

void Ladder::check_invariants() const {
  std::map<int, std::size_t> sizes;
  for (const Slot slot : context_.ground.slots()) {
    const Range range = awake_rungs_for(slot);
    for (int rung = range.first; rung < range.end; ++rung) ++sizes[rung];
  }
  invariant(lowest_needed(value_, 0) >= sleep_.first_awake || std::isinf(value_),
            "no guess that may be right sleeps");
  invariant(sizes.size() == instances_.size(), "a guess runs exactly while it has elements");
  for (const auto& [rung, instance] : instances_) {
    invariant(instance->size() == sizes[rung], "a guess holds the elements of its range");
    invariant(instance->value() <= value_, "the best guess is reported");
    instance->check_invariants();
  }
}

}  // namespace dynsub::engine
