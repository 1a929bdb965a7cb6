#include <array>

#include "tools/bench/baselines/baseline.h"

namespace dynsub::bench {

std::span<const engine::AlgorithmEntry> baseline_table() {
  using engine::AlgorithmEntry;
  using engine::Scope;
  static constexpr std::array baselines{
      AlgorithmEntry{"greedy", 0, Scope::everything, make_restarted_greedy},
      AlgorithmEntry{"sieve-streaming", 0, Scope::monotone_size_limit, make_sieve_streaming},
      AlgorithmEntry{"cnz", 0, Scope::monotone_size_limit, make_cnz},
      AlgorithmEntry{"sample-streaming", 0, Scope::size_limit, make_sample_streaming},
      AlgorithmEntry{"streaming-swapping", 0, Scope::monotone_matroid, make_streaming_swapping},
      AlgorithmEntry{"double-greedy", 0, Scope::unconstrained, make_restarted_double_greedy},
      AlgorithmEntry{"random", 0, Scope::constrained, make_random},
      AlgorithmEntry{"random-half", 0, Scope::unconstrained, make_random_half},
  };
  return baselines;
}

}  // namespace dynsub::bench
