#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "dynsub/problem.h"
#include "engine/base/setting.h"
#include "engine/ground/sketches.h"
#include "engine/numeric/elementary.h"
#include "engine/numeric/kernels.h"

namespace dynsub::engine {

/// Writes the vector times its factor, as the kernels in floats take it. `out` may be the vector.
inline void scale_by(double factor, std::span<const float> vector, std::span<float> out) {
  for (std::size_t i = 0; i < vector.size(); ++i) out[i] = static_cast<float>(vector[i] * factor);
}

/// The settings that choose a similarity, and then an objective's `own`.
[[nodiscard]] SettingEntries<Objective> with_similarity_settings(SettingEntries<Objective> own);

/// The similarity of two vectors, in doubles. Under a metric, that is minus their distance.
class Kernel {
 public:
  enum class Kind { cosine, dot, rbf, euclidean, manhattan, precomputed };

  explicit Kernel(const Similarity& similarity);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] bool is_product() const { return kind_ <= Kind::dot; }
  [[nodiscard]] bool is_distance() const { return kind_ >= Kind::euclidean; }
  [[nodiscard]] double gamma(std::size_t dimensions) const {
    return gamma_ > 0 ? gamma_ : 1 / static_cast<double>(dimensions);
  }

  /// For vectors that have been multiplied by their factors.
  [[nodiscard]] Comparison comparison(std::size_t dimensions) const {
    if (kind_ == Kind::rbf)
      return {Comparison::Kind::gaussian, static_cast<float>(gamma(dimensions))};
    if (kind_ == Kind::euclidean) return {Comparison::Kind::minus_euclidean};
    return {kind_ == Kind::manhattan ? Comparison::Kind::minus_manhattan
                                     : Comparison::Kind::product};
  }

  /// What the similarity multiplies a vector by: for the cosine 1/‖x‖, or 0 for a zero vector.
  [[nodiscard]] double factor(std::span<const float> vector) const {
    return kind_ != Kind::cosine ? 1 : factor_for(dot_product(vector, vector));
  }
  [[nodiscard]] double factor_for(double squared_length) const {
    return kind_ == Kind::cosine ? unit_factor(squared_length) : 1;
  }

  /// `factors` is the product of the two vectors' factors.
  [[nodiscard]] double between(std::span<const float> left, std::span<const float> right,
                               double factors) const {
    if (is_product()) return dot_product(left, right) * factors;
    if (kind_ == Kind::manhattan) return -manhattan_distance(left, right);
    return at_square(squared_distance(left, right), left.size());
  }
  /// For `rbf` and the Euclidean distance.
  [[nodiscard]] double at_square(double squared_distance, std::size_t dimensions) const {
    return kind_ == Kind::rbf ? portable_exp(-gamma(dimensions) * squared_distance)
                              : -std::sqrt(squared_distance);
  }

  [[nodiscard]] double with_itself(std::span<const float> vector, double factor) const {
    if (kind_ == Kind::dot) return dot_product(vector, vector);
    return factor > 0 ? 1 : 0;
  }

 private:
  Kind kind_ = Kind::cosine;
  double gamma_;
};

}  // namespace dynsub::engine
