#include "engine/algorithms/bounds/gain_bound.h"

#include <algorithm>
#include <utility>

#include "engine/base/invariant.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {

void GainBound::reset(const Proof& proof) {
  base_.assign(proof.base);
  elements_.reset(proof);
}

// Once members of R are gone, measuring against the rest can only overestimate.
bool GainBound::insert(Slot slot) {
  if (!elements_.may_have_excess(slot)) return false;
  const bool is_alone = base_.size() == 0 && !base_.has_given();
  return elements_.insert(slot, is_alone ? context_.singleton(slot) : base_.gain(slot));
}

// A replacement that adds nothing to R can join it for free: f(R) stays, and no gain rises.
void GainBound::erase(Slot slot, std::span<const Slot> replacements) {
  for (const Slot replacement : replacements) {
    if (base_.contains(slot) && !base_.contains(replacement) && base_.gain(replacement) <= 0)
      base_.add(replacement);
  }
  base_.remove(slot);
  elements_.erase(slot, replacements.empty() ? no_slot : replacements.front());
}

// R stays as it was when an item goes, as it does when a whole member goes. An item that comes to a
// member joins R, which lowers the other gains.
void GainBound::amend_item(Slot slot, const ItemChange& change) {
  if (!context_.ground.field<&Element::given>(slot)) {
    rise_ += std::max(0.0, base_.amend(slot, change));
  } else if (is_monotone(context_.problem)) {
    elements_.raise(std::max(0.0, -base_.amend_given(slot, change)));
  }
}

void GainBound::end_amendment(const Amendment& amendment) {
  const Slot slot = amendment.slot;
  if (context_.ground.is_given(slot)) return;
  base_.rescore(slot, amendment.old_score);
  const double rise =
      std::exchange(rise_, 0) + std::max(0.0, context_.score(slot) - amendment.old_score);
  if (base_.contains(slot)) {
    if (rise > 0) elements_.raise(rise);
  } else if (!elements_.may_have_excess(slot)) {
    elements_.update(slot, 0);
  } else if (base_.size() == 0 && !base_.has_given()) {
    elements_.update(slot, context_.singleton(slot));
  } else if (rise > 0) {
    elements_.raise(slot, rise);
  }
}

void GainBound::add_given(Slot slot) {
  if (is_monotone(context_.problem)) base_.add_given(slot);
}

void GainBound::remove_given(Slot slot) {
  if (is_monotone(context_.problem)) elements_.raise(std::max(0.0, base_.remove_given(slot)));
}

void GainBound::transfer(const Archive& archive) {
  archive.section(Family::levels, "base", base_);
  elements_.transfer(archive);
}

void GainBound::check_invariants() const {
  base_.check_invariants();
  invariant(base_.size() == 0 || is_monotone(context_.problem),
            "a base needs a monotone objective");
  elements_.check_invariants();
}

}  // namespace dynsub::engine
