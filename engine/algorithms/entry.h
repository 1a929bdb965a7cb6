#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "dynsub/problem.h"
#include "engine/algorithms/algorithm.h"
#include "engine/base/setting.h"

namespace dynsub::engine {

class Context;

/// The problems that an algorithm is for. A size limit is a matroid too.
enum class Scope {
  monotone_size_limit,
  monotone_matroid,
  size_limit,
  constrained,
  unconstrained,
  everything
};

using MakeAlgorithm = std::unique_ptr<Algorithm>(Context& context);

template <class SomeAlgorithm>
std::unique_ptr<Algorithm> make_algorithm(Context& context) {
  return std::make_unique<SomeAlgorithm>(context);
}

/// All that the rest of the project knows of an algorithm.
struct AlgorithmEntry {
  std::string_view name;
  std::string_view summary{};
  /// Raise it whenever the choices or the saved sections change, also through a shared part.
  std::uint32_t revision = 1;
  Scope scope;
  SettingEntries<Tuning> settings{};
  MakeAlgorithm* make;
  double epsilon_bound = 1;
  /// It solves by lazy greedy, and also on request.
  bool runs_greedy = false;
  bool takes_any_update = true;  ///< Its model is `Model::any`.
  /// Stands in for `revision` where the entry only chooses among others. See `Counters` for `k`.
  std::uint32_t (*revision_for)(const Problem& stated, std::size_t k) = nullptr;
};

}  // namespace dynsub::engine
