#include "engine/objectives/first_covers.h"

#include <algorithm>
#include <limits>

namespace dynsub::engine {

std::size_t FirstCovers::count_uncovered(std::span<const Name> names, std::size_t length) const {
  if (length == 0) return names.size();
  return firsts_.count_if(names, names_.bound(), [length]<class Position>(Position first) {
    return first >= static_cast<Position>(length);
  });
}

void FirstCovers::push(std::span<const Name> list) {
  firsts_.allow(lists_.size());
  firsts_.reserve(total_ += list.size(), names_.bound());
  firsts_.with_array([&]<class Position>(SparseArray<Position>& sparse) {
    const auto position = static_cast<Position>(lists_.size());
    if (Position* firsts = sparse.array(names_.bound())) {
#pragma GCC unroll 4
      for (const Name name : list) firsts[index(name)] = std::min(firsts[index(name)], position);
    } else {
      for (const Name name : list) sparse.set(name, std::min(sparse[name], position));
    }
  });
  lists_.push_back(list);
}

void FirstCovers::truncate(std::size_t length) {
  const auto dropped = std::span(lists_).subspan(length);
  std::size_t count = 0;
  for (const auto list : dropped) count += list.size();
  firsts_.with_array([&]<class Position>(SparseArray<Position>& sparse) {
    // Or-ing with all ones needs no branch.
    const auto cut = [end = static_cast<Position>(length)](Position first) {
      constexpr Position never = std::numeric_limits<Position>::max();
      return static_cast<Position>(first | (first >= end ? never : 0U));
    };
    constexpr std::size_t swept_per_lookup = 16 / sizeof(Position);
    const std::size_t bound = names_.bound();
    if (Position* firsts = sparse.array(bound); firsts == nullptr) {
      for (const auto list : dropped) {
        for (const Name name : list) sparse.set(name, cut(sparse[name]));
      }
    } else if (count * swept_per_lookup >= bound) {
      std::transform(firsts, firsts + bound, firsts, cut);
    } else {
      for (const auto list : dropped) {
        for (const Name name : list) firsts[index(name)] = cut(firsts[index(name)]);
      }
    }
  });
  total_ -= count;
  lists_.resize(length);
}

}  // namespace dynsub::engine
