#include "engine/algorithms/parts/pile.h"

#include <algorithm>

#include "engine/base/invariant.h"

namespace dynsub::engine {

Pile::Pile(Context& context) : context_(&context), set_(context.oracles->set()) {
  if (!set_->is_replayed()) return;
  set_.reset();
  chain_.emplace(context);
}

double Pile::gain(Slot slot) const {
  if (chain_) return chain_->gain(slot);
  context_->count_queries();
  return set_->gain(slot) + context_->score(slot);
}

double Pile::push(Slot slot) {
  if (chain_) return chain_->push(slot);
  const double gained = gain(slot);
  set_->add(slot);
  scores_.add(context_->score(slot));
  members_.push_back(slot);
  value_.reset();
  return gained;
}

void Pile::truncate(std::size_t length) {
  if (chain_) return chain_->truncate(length);
  for (; members_.size() > length; members_.pop_back()) take_out(members_.back());
}

void Pile::remove(std::size_t position) {
  if (chain_) return chain_->remove(position);
  context_->count_queries();
  take_out(members_[position]);
  members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(position));
}

void Pile::take_out(Slot slot) {
  set_->remove(slot);
  scores_.subtract(context_->score(slot));
  value_.reset();
}

std::optional<std::size_t> Pile::position(Slot slot) const {
  const auto found = std::ranges::find(members(), slot);
  if (found == members().end()) return std::nullopt;
  return found - members().begin();
}

double Pile::value() const {
  if (chain_) return chain_->value();
  if (!value_) value_ = set_->value() + scores_.value();
  return *value_;
}

void Pile::check_invariants() const {
  Pile fresh(*context_);
  for (const Slot slot : members()) {
    invariant(context_->ground.is_live(slot), "a pile holds only live elements");
    invariant(!fresh.position(slot), "a pile holds an element once");
    fresh.push(slot);
  }
  invariant(fresh.value() == value(), "a pile's value depends only on what it holds");
}

}  // namespace dynsub::engine
