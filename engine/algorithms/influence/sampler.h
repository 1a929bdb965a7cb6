#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/bounds/point_prices.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/influence/estimate.h"
#include "engine/objectives/influence/influence.h"

namespace dynsub::engine {

/// Decides how many samples a problem of influence has, and draws them. They are the context's.
class Sampler {
 public:
  /// Unless it `keeps_checks`, only the samples that choose are held.
  Sampler(Context& context, bool keeps_checks, std::size_t memory_bytes = SIZE_MAX);

  /// Starts anew from a few samples, and calls `solve` on ever more, until they are enough for the
  /// seeds that it returns. If anything throws, the samples are as they were.
  void solve_on_enough(absl::FunctionRef<std::vector<Slot>()> solve);
  /// Takes in the whole graph, and draws the samples of a level that is known.
  void begin_at(int level, const Monitor& monitor);

  /// How many times as many samples there are as the accepted error needs for these seeds, which
  /// have their parts.
  [[nodiscard]] double surplus(std::size_t seeds) const;
  /// These two bring that to between 1 and 2, as far as memory allows, and measure the singleton
  /// values. They return whether the rate has changed.
  bool raise(double surplus, const Monitor& monitor);
  bool lower(double surplus, const Monitor& monitor);

  /// No update may leave the samples with a larger load. If one has, `restart` makes them fit.
  [[nodiscard]] std::size_t most_load() const { return 2 * usual_load(); }
  void restart(const Monitor& monitor);

  void measure_singleton(Slot node);
  void set_part(Slot node, Samples::Part part);

  /// All but its value and its error.
  [[nodiscard]] Estimate estimate() const;
  /// Fills those in from samples that are drawn for this alone, at a rate that is higher by `more`
  /// levels. Returns what each seed adds to those before it.
  std::vector<double> check(std::span<const Slot> seeds, int more, Estimate& estimate,
                            const Monitor& monitor) const;

  /// A bound on the best value on the samples, by coverage's prices.
  [[nodiscard]] double tighten(std::span<const Slot> seeds, double value, double known, Care care,
                               const Monitor& monitor) const;

  SampleOracles& oracles;

 private:
  [[nodiscard]] double hits_needed() const { return (deviations / error_) * (deviations / error_); }
  [[nodiscard]] double surplus_for_any_seeds() const;
  [[nodiscard]] std::size_t usual_load() const;
  [[nodiscard]] bool may_double() const { return 2 * oracles.choosing.load() <= usual_load(); }
  [[nodiscard]] int first_level() const;
  void take_graph();
  void draw(int level, const Monitor& monitor);
  void draw_anew(int level, const Monitor& monitor);
  void measure_singletons();

  Context& context_;
  bool keeps_checks_;
  std::size_t memory_bytes_;
  double error_;
};

}  // namespace dynsub::engine
