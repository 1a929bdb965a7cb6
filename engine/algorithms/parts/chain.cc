#include "engine/algorithms/parts/chain.h"

#include <algorithm>
#include <utility>

#include "engine/base/invariant.h"

namespace dynsub::engine {

void Chain::gains(std::span<const Slot> slots, std::span<double> out) const {
  oracle_->gains(slots, depth(), out.data());
  add_scores(slots, out);
}

void Chain::ceilings(std::span<const Slot> slots, std::span<double> out) const {
  oracle_->ceilings(slots, out.data());
  add_scores(slots, out);
}

void Chain::add_scores(std::span<const Slot> slots, std::span<double> answers) const {
  context_->count_queries(slots.size());
  for (std::size_t i = 0; i < slots.size(); ++i) answers[i] += context_->score(slots[i]);
}

void Chain::take_given() {
  clear();
  for (const auto& entry : context_->ground.given()) oracle_->push(entry.second);
  given_ = context_->ground.given().size();
  context_->steps += given_;
}

void Chain::clear() {
  truncate(0);
  if (std::exchange(given_, 0) > 0) oracle_->truncate(0);
}

double Chain::push(Slot slot) {
  const double gained = gain(slot);
  push(slot, gained);
  return gained;
}

void Chain::push(Slot slot, double gain) {
  ++context_->steps;
  oracle_->push(slot);
  members_.push_back(slot);
  values_.push_back(value() + gain);
}

void Chain::truncate(std::size_t length) {
  if (length >= size()) return;
  oracle_->truncate(given_ + length);
  members_.resize(length);
  values_.resize(length + 1);
}

void Chain::remove(std::size_t position) {
  std::vector<Slot> rest = members_;
  rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(position));
  assign(rest);
}

void Chain::assign(std::span<const Slot> slots) {
  truncate(static_cast<std::size_t>(std::ranges::mismatch(slots, members_).in1 - slots.begin()));
  for (const Slot slot : slots.subspan(size())) push(slot);
}

std::optional<std::size_t> Chain::position(Slot slot) const {
  const auto found = std::ranges::find(members_, slot);
  if (found == members_.end()) return std::nullopt;
  return found - members_.begin();
}

void Chain::check_invariants() const {
  Chain fresh(*context_);
  if (given_ > 0) fresh.take_given();
  for (const Slot slot : members_) {
    invariant(context_->ground.is_live(slot), "a chain holds only live elements");
    invariant(!fresh.position(slot), "a chain holds an element once");
    fresh.push(slot);
  }
  invariant(fresh.values_ == values_, "a chain's values depend only on what it holds");
}

void measure_singletons(Context& context) {
  constexpr std::size_t step = 256;
  const Chain nothing(context);
  const std::vector<Slot> slots = context.ground.slots();
  std::vector<double> singletons(step);
  for (std::size_t done = 0; done < slots.size();) {
    const auto next = std::span(slots).subspan(done, std::min(step, slots.size() - done));
    nothing.gains(next, singletons);
    for (std::size_t i = 0; i < next.size(); ++i) {
      if (!context.ground.is_given(next[i])) context.set_singleton(next[i], singletons[i]);
    }
    context.monitor.report("measuring", done += next.size(), slots.size());
  }
}

}  // namespace dynsub::engine
