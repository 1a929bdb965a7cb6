#pragma once

#include <cstddef>
#include <memory>

#include "dynsub/engine.h"
#include "engine/counters.h"
#include "engine/ground_set.h"
#include "engine/objectives/table.h"
#include "engine/random.h"

namespace dynsub::engine {

/// What an algorithm works on. It outlives the algorithm, and never moves.
struct Context {
  explicit Context(Problem given, std::size_t cache_bytes = EngineOptions().cache_bytes)
      : problem(std::move(given)),
        oracles(objective_of(problem).make({problem, ground, cache_bytes})) {}

  [[nodiscard]] Random open_stream() { return {problem.seed, counters}; }

  /// The size limit, for an algorithm that requires one.
  [[nodiscard]] std::size_t k() const { return problem.constraint.k.value(); }

  const Problem problem;
  GroundSet ground;
  Counters counters;
  const std::unique_ptr<Oracles> oracles;
};

}  // namespace dynsub::engine
