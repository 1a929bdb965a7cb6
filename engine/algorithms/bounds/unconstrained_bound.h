#pragma once

#include <algorithm>
#include <memory>

#include "engine/algorithms/context.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// An upper bound on the value of any set at all: the sum of the positive singleton values or, if
/// that is less, the objective's envelope and the positive scores.
class UnconstrainedBound {
 public:
  explicit UnconstrainedBound(const Context& context)
      : context_(context), envelope_(context.oracles->envelope()) {}

  void insert(Slot slot) {
    count(slot, 1);
    if (envelope_) envelope_->add(slot);
  }
  void erase(Slot slot) {
    count(slot, -1);
    if (envelope_) envelope_->remove(slot);
  }

  [[nodiscard]] double bound() const {
    const double plain = singletons_.value();
    return envelope_ ? std::min(plain, envelope_->value() + scores_.value()) : plain;
  }

 private:
  void count(Slot slot, double sign) {
    singletons_.add(sign * std::max(context_.singleton(slot), 0.0));
    scores_.add(sign * std::max(context_.score(slot), 0.0));
  }

  const Context& context_;
  std::unique_ptr<Envelope> envelope_;
  ExactSum singletons_;
  ExactSum scores_;
};

}  // namespace dynsub::engine
