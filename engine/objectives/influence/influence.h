#pragma once

#include <cmath>
#include <memory>

#include "engine/objectives/influence/samples.h"
#include "engine/objectives/oracle.h"

namespace dynsub::engine {

[[nodiscard]] Chances chances_of(const Objective& influence);
/// The share of the spread by which its estimate may be off.
[[nodiscard]] double accepted_error_of(const Objective& influence);

/// Influence as coverage: a node's items are the samples that it is in, and each weighs 1 over the
/// rate. algorithms/influence/ keeps those samples current, and sets the rate.
class SampleOracles final : public Oracles {
 public:
  explicit SampleOracles(const OracleInputs& inputs)
      : cascade(inputs.ground, chances_of(inputs.objective), inputs.seed) {}

  std::unique_ptr<ChainOracle> chain() override;
  std::unique_ptr<SetOracle> set() override;
  std::unique_ptr<Envelope> envelope() override { return set(); }
  [[nodiscard]] bool is_itemwise() const override { return true; }
  [[nodiscard]] bool is_sampled() const override { return true; }
  [[nodiscard]] std::size_t items_read(Slot slot) const override {
    return choosing.of(slot).size();
  }

  /// The rate is 2 to this power.
  [[nodiscard]] int level() const { return level_; }
  void set_level(int level) { weight_ = std::ldexp(1.0, -(level_ = level)); }
  [[nodiscard]] double weight() const { return weight_; }

  static constexpr SampleStream checking_stream{1};

  Cascade cascade;
  Samples choosing{cascade, {0}};
  /// These choose nothing, so they judge a selection fairly. `select` does not keep them.
  Samples checking{cascade, checking_stream};

 private:
  int level_ = 0;
  double weight_ = 1;
};

}  // namespace dynsub::engine
