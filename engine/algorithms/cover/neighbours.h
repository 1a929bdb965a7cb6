#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// The least similarity at which one element stands for another under the constraint `within`.
[[nodiscard]] float least_similarity(const Problem& problem, const Points& points);

/// For each element, those that have at least some similarity to it, and always itself.
///
/// Of elements with equal vectors, one is the *original*, and only that has neighbours or is one.
/// So any number of copies costs no memory. The original is the first that is given or else, if
/// `prefers_small`, the first of the smallest size.
class Neighbours {
 public:
  /// Compares all pairs. Throws `out_of_memory` if too many of them are close.
  Neighbours(Catalogue& catalogue, float least, bool prefers_small, std::size_t memory_bytes);

  /// In order.
  [[nodiscard]] const std::vector<Slot>& originals() const { return originals_; }
  [[nodiscard]] Slot original_of(Slot slot) const { return original_of_[index(slot)]; }
  [[nodiscard]] std::span<const Slot> of(Slot original) const {
    return std::span(all_).subspan(starts_[index(original)],
                                   starts_[index(original) + 1] - starts_[index(original)]);
  }

 private:
  void find_originals(const Catalogue& catalogue, float least, bool prefers_small);

  std::vector<Slot> originals_;
  std::vector<Slot> original_of_;
  std::vector<std::size_t> starts_;
  std::vector<Slot> all_;
};

}  // namespace dynsub::engine
