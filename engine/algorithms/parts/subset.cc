#include "engine/algorithms/parts/subset.h"

#include "engine/base/invariant.h"

namespace dynsub::engine {

void Subset::add(Slot slot) {
  if (!members_.insert(slot)) return;
  ++context_->steps;
  oracle_->add(slot);
  scores_.add(context_->score(slot));
}

void Subset::remove(Slot slot) {
  if (!members_.erase(slot)) return;
  oracle_->remove(slot);
  scores_.subtract(context_->score(slot));
}

double Subset::amend_given(Slot slot, const ItemChange& change) {
  oracle_->amend(slot, change, /*is_member=*/true);
  return given_->amend(slot, change, /*is_member=*/true);
}

void Subset::rescore(Slot slot, double old_score) {
  if (!contains(slot)) return;
  scores_.subtract(old_score);
  scores_.add(context_->score(slot));
}

void Subset::add_given(Slot slot) {
  if (!given_) given_ = context_->oracles->set();
  ++context_->steps;
  oracle_->add(slot);
  given_->add(slot);
  ++given_count_;
}

void Subset::add_all_given() {
  for (const auto& entry : context_->ground.given()) add_given(entry.second);
}

double Subset::remove_given(Slot slot) {
  context_->count_queries();
  const double loss = given_->loss(slot);
  oracle_->remove(slot);
  given_->remove(slot);
  --given_count_;
  return loss;
}

void Subset::assign(std::span<const Slot> slots) {
  std::vector<Slot> unwanted(members_.slots().begin(), members_.slots().end());
  for (const Slot slot : slots) {
    if (members_.contains(slot)) unwanted[members_.place_of(slot)] = no_slot;
  }
  std::erase(unwanted, no_slot);
  for (const Slot slot : unwanted) remove(slot);
  for (const Slot slot : slots) add(slot);
}

std::vector<Slot> Subset::members() const {
  std::vector<Slot> slots(members_.slots().begin(), members_.slots().end());
  context_->ground.sort_by_insertion(slots);
  return slots;
}

void Subset::check_invariants() const {
  Subset fresh(*context_);
  if (has_given()) fresh.add_all_given();
  for (const Slot slot : members()) {
    invariant(context_->ground.is_live(slot), "a subset holds only live elements");
    fresh.add(slot);
  }
  invariant(fresh.value() == value(), "a subset's value depends only on what it holds");
}

}  // namespace dynsub::engine
