#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "dynsub/problem.h"
#include "engine/numeric/elementary.h"
#include "engine/numeric/kernels.h"

namespace dynsub::engine {

/// The similarity of two vectors, in doubles.
class Kernel {
 public:
  enum class Kind { cosine, dot, rbf };

  explicit Kernel(const Similarity& similarity)
      : kind_(similarity.name == "rbf"   ? Kind::rbf
              : similarity.name == "dot" ? Kind::dot
                                         : Kind::cosine),
        gamma_(similarity.gamma.value_or(0)) {}

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] double gamma(std::size_t dimensions) const {
    return gamma_ > 0 ? gamma_ : 1 / static_cast<double>(dimensions);
  }

  /// What the similarity multiplies a vector by: for the cosine 1/‖x‖, or 0 for a zero vector.
  [[nodiscard]] double factor(std::span<const float> vector) const {
    if (kind_ != Kind::cosine) return 1;
    const double square = dot_product(vector, vector);
    return square > 0 ? 1 / std::sqrt(square) : 0;
  }

  /// `factors` is the product of the two vectors' factors.
  [[nodiscard]] double between(std::span<const float> left, std::span<const float> right,
                               double factors) const {
    if (kind_ != Kind::rbf) return dot_product(left, right) * factors;
    return portable_exp(-gamma(left.size()) * squared_distance(left, right));
  }

  [[nodiscard]] double with_itself(std::span<const float> vector, double factor) const {
    if (kind_ == Kind::dot) return dot_product(vector, vector);
    return factor > 0 ? 1 : 0;
  }

 private:
  Kind kind_;
  double gamma_;
};

}  // namespace dynsub::engine
