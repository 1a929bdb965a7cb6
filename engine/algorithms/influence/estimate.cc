#include "engine/algorithms/influence/estimate.h"

#include <algorithm>
#include <cmath>

#include "engine/numeric/elementary.h"

namespace dynsub::engine {

// The error is the far end of Wilson's interval, or a little more.
void Estimate::take(std::size_t reached, std::size_t drawn, double scores) {
  const auto hits = static_cast<double>(reached);
  const double all = static_cast<double>(std::max<std::size_t>(drawn, 1));
  const auto most = static_cast<double>(nodes);
  constexpr double half = deviations / 2;
  value = most * hits / all + scores;
  error = std::min(
      most, most / all * deviations * (std::sqrt(hits * (1 - hits / all) + half * half) + half));
}

// By Chernoff's bound, the best set's count of samples is under its mean m by more than
// sqrt(2 a m) with a probability of at most e^-a (as in Tang et al. 2018). The rate was chosen by
// looking at the samples, so each rate that it could have been gets an equal part of the risk.
double Estimate::probable_bound(double on_samples, bool has_costs) const {
  constexpr double rates = 64;
  const double half = weight * portable_log(rates / (1 - confidence)) / 2;
  // With costs the value says nothing of that mean, but no spread is above the number of nodes.
  const double by_nodes = on_samples + 2 * std::sqrt(half * static_cast<double>(nodes));
  const double root = std::sqrt(std::max(0.0, on_samples) + half) + std::sqrt(half);
  return std::max(value, has_costs ? by_nodes : std::min(by_nodes, root * root));
}

}  // namespace dynsub::engine
