#include "engine/objectives/relevance.h"

#include <algorithm>

#include "engine/objectives/table.h"

namespace dynsub::engine {

Relevance::Relevance(const Problem& problem)
    : query_(problem.query), weight_(problem.relevance), kernel_(similarity_of(problem.objective)) {
  for (const std::vector<float>& vector : query_) factors_.push_back(kernel_.factor(vector));
}

double Relevance::of(std::span<const float> vector) const {
  const double factor = kernel_.factor(vector);
  double best = 0;
  for (std::size_t i = 0; i < query_.size(); ++i) {
    best = std::max(best, kernel_.between(vector, query_[i], factor * factors_[i]));
  }
  return weight_ * best;
}

}  // namespace dynsub::engine
