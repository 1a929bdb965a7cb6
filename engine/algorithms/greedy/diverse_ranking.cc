#include "engine/algorithms/greedy/diverse_ranking.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "engine/ground/sketches.h"
#include "engine/numeric/elementary.h"
#include "engine/numeric/kernels.h"

namespace dynsub::engine {
namespace {

// A copy of a pick keeps about twice this of its squared length, so k can always be reached. It is
// so small that the copy of a row which is far more relevant than all the others still gives way.
constexpr double noise = 1e-9;

// Each relevance less the highest, in standard deviations.
std::vector<double> standardized(std::span<const RankCandidate> candidates) {
  // Halves, since the difference of two finite scores may be infinite.
  const double top = candidates.front().relevance / 2;
  const double range = top - candidates.back().relevance / 2;
  std::vector<double> values(candidates.size());
  if (range == 0) return values;
  std::ranges::transform(candidates, values.begin(), [&](const RankCandidate& one) {
    return (one.relevance / 2 - top) / range;
  });
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const double deviation = std::sqrt(squares / count);
  for (double& value : values) value /= deviation;
  return values;
}

// The Cholesky factor of the picks' kernel, with a row for each candidate that has been asked
// about.
class Factor {
 public:
  explicit Factor(std::span<const RankCandidate> candidates)
      : candidates_(candidates), rows_(candidates.size()) {}

  // What the determinant would be multiplied by. It only falls as picks are added.
  double residual(std::size_t place) {
    Row& row = rows_[place];
    const std::span<const float> vector = candidates_[place].vector;
    if (row.entries.empty()) {
      row.scale = unit_factor(dot_product(vector, vector));
      row.residual = (row.scale > 0 ? 1 : 0) + noise;
    }
    row.entries.reserve(picks_.size());
    while (row.entries.size() < picks_.size()) {
      const std::size_t pick = picks_[row.entries.size()];
      const Row& other = rows_[pick];
      const double cosine = dot_product(vector, candidates_[pick].vector) * row.scale * other.scale;
      const double entry =
          (cosine - dot_product(row.entries, other.entries)) / std::sqrt(other.residual);
      row.entries.push_back(entry);
      row.residual = std::max(noise, row.residual - entry * entry);
    }
    return row.residual;
  }

  void pick(std::size_t place) {
    residual(place);
    picks_.push_back(place);
  }
  [[nodiscard]] const std::vector<std::size_t>& picks() const { return picks_; }

 private:
  struct Row {
    std::vector<double> entries;
    double scale = 0;  // What brings the vector to length 1.
    double residual = 0;
  };

  std::span<const RankCandidate> candidates_;
  std::vector<Row> rows_;
  std::vector<std::size_t> picks_;
};

struct Offer {
  double gain;  // Or more than that, if picks have been added since.
  std::size_t place;

  bool operator<(const Offer& other) const {
    return gain != other.gain ? gain < other.gain : place > other.place;
  }
};

}  // namespace

std::vector<std::size_t> choose_diverse(std::span<const RankCandidate> candidates, std::size_t k,
                                        double diversity) {
  if (k <= 1 || k >= candidates.size() || diversity == 0) {
    std::vector<std::size_t> first(std::min(k, candidates.size()));
    std::iota(first.begin(), first.end(), 0);
    return first;
  }
  const std::vector<double> relevances = standardized(candidates);
  const auto offer = [&](std::size_t place, double log_residual) {
    return Offer{(1 - diversity) * relevances[place] + diversity * log_residual, place};
  };
  std::priority_queue<Offer> queue;
  const double at_first = portable_log(1 + noise);
  for (std::size_t place = 1; place < candidates.size(); ++place)
    queue.push(offer(place, at_first));

  Factor factor(candidates);
  factor.pick(0);
  while (factor.picks().size() < k) {
    const std::size_t place = queue.top().place;
    queue.pop();
    const Offer now = offer(place, portable_log(factor.residual(place)));
    !queue.empty() && now < queue.top() ? queue.push(now) : factor.pick(place);
  }
  std::vector<std::size_t> picks = factor.picks();
  std::ranges::sort(picks);
  return picks;
}

}  // namespace dynsub::engine
