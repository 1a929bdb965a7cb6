#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/algorithms/parts/published.h"
#include "engine/algorithms/table.h"

// What the papers compare their algorithms with. The baselines use the same oracles, and skip
// whatever work cannot change their answer. They live in memory only.

namespace dynsub::bench {

using engine::Context;
using engine::Slot;

/// A baseline that says which elements it has chosen, and leaves the counting of changes to this.
class Baseline : public engine::Algorithm {
 public:
  void erase(Slot slot) final {
    published_.erase(slot);
    remove(slot);
  }
  void begin_amendment(const engine::Amendment& amendment) final { remove(amendment.slot); }
  engine::Moved publish() final { return published_.replace(chosen()); }

  [[nodiscard]] std::vector<Slot> selection() const final { return published_.slots(); }
  [[nodiscard]] std::optional<double> guarantee() const final { return std::nullopt; }
  void transfer(const engine::Archive& /*archive*/) final {}
  void describe(Structure& /*structure*/) const final {}
  void check_invariants() const final {}

 protected:
  /// The element is still in the ground set, so a restart must wait for `chosen`.
  virtual void remove(Slot slot) = 0;
  /// Called once, at the end of each update.
  virtual std::span<const Slot> chosen() = 0;

 private:
  engine::Published published_;
};

[[nodiscard]] std::span<const engine::AlgorithmEntry> baseline_table();

engine::MakeAlgorithm make_sieve_streaming, make_cnz, make_sample_streaming,
    make_streaming_swapping, make_restarted_greedy, make_restarted_double_greedy, make_random,
    make_random_half;

}  // namespace dynsub::bench
