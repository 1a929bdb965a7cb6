#pragma once

#include <cstddef>
#include <span>
#include <vector>

// Greedy for a determinantal point process, as in Chen, Zhang and Zhou (2018), "Fast greedy MAP
// inference for determinantal point process to improve recommendation diversity". It maximizes
//
//     (1 − diversity) · Σ relevance / σ  +  diversity · log det(cosines of the picks + noise · I).
//
// Departures: σ is the standard deviation of the candidates' relevances, so that neither the scale
// of a scorer nor its offset matters. And the evaluation is lazy: a candidate's row of the Cholesky
// factor is brought up to date only when it is at the head of the queue.

namespace dynsub::engine {

struct RankCandidate {
  std::span<const float> vector;
  double relevance = 0;
};

/// The candidates come with the most relevant first, and that one is always taken. Returns the
/// places of k of them, ascending. Ties go to the earlier place.
[[nodiscard]] std::vector<std::size_t> choose_diverse(std::span<const RankCandidate> candidates,
                                                      std::size_t k, double diversity);

}  // namespace dynsub::engine
