#pragma once

#include <span>

#include "dynsub/select.h"

namespace dynsub {

/// Writes the similarity of each of `rows` to each of `columns`, a row after another, and 0 in
/// place of a negative one. It is for judging a selection against data that is kept elsewhere.
/// A similarity with the name "euclidean" or "manhattan" gives minus that distance.
///
/// The sums are made in floats, and have the same bits on every machine. Both arrays must have the
/// same type and the same length of vector, and `out` an entry for each pair.
void similarities(const Similarity& similarity, const Rows& rows, const Rows& columns,
                  std::span<float> out);

/// A gamma for `rbf` that suits the scale of the data: 1 over the median squared distance, in a
/// fixed sample of the pairs that differ. It is rounded to three digits, and is 1 if no pair
/// differs.
[[nodiscard]] double median_gamma(const Rows& rows);
[[nodiscard]] double median_gamma(std::span<const Element> elements);

}  // namespace dynsub
