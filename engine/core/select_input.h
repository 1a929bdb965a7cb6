#pragma once

#include <span>

#include "dynsub/select.h"
#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// What `select` was given: the caller's elements, or the rows of an array. It must outlive this.
class SelectInput {
 public:
  /// How a collection holds the vectors.
  enum class Holding { borrowed, copied, left_sparse };

  explicit SelectInput(std::span<const Element> elements) : elements_(elements) {}
  explicit SelectInput(const Rows& rows);

  /// As dense vectors.
  [[nodiscard]] Shape shape() const;
  [[nodiscard]] const Rows* sparse_rows() const {
    return rows_ != nullptr && !rows_->starts.empty() ? rows_ : nullptr;
  }

  /// As if the elements were inserted in order. Each is checked before any is measured.
  void fill(Collection& collection, Holding holding, const Problem& problem, Monitor monitor) const;

 private:
  std::span<const Element> elements_;
  const Rows* rows_ = nullptr;
};

/// Throws `invalid_update` unless the vectors are the rows of a symmetric matrix of distances.
void check_distances(const Collection& collection, Monitor monitor);

}  // namespace dynsub::engine
