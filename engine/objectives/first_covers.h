#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/base/small_numbers.h"
#include "engine/ground/names.h"

namespace dynsub::engine {

/// For a sequence of lists of names, the position of the first list that has each name. Which names
/// are new cannot be predicted, so once they are in an array, no loop here has a branch.
class FirstCovers {
 public:
  explicit FirstCovers(const Names& names) : names_(names) {}

  // No `length` may be more than the number of lists that it holds.
  [[nodiscard]] bool is_covered(Name name, std::size_t length) const {
    return firsts_[name] < length;
  }
  /// How many of `names` are in none of the first `length` lists.
  [[nodiscard]] std::size_t count_uncovered(std::span<const Name> names, std::size_t length) const;

  /// The list must last while it is held.
  void push(std::span<const Name> list);
  void truncate(std::size_t length);

 private:
  const Names& names_;
  std::vector<std::span<const Name>> lists_;
  std::size_t total_ = 0;  // Of the lists' sizes.
  SmallNumbers firsts_{SmallNumbers::Usual::above_all};
};

}  // namespace dynsub::engine
