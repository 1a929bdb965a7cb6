#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "dynsub/element.h"
#include "engine/base/updates.h"
#include "engine/ground/names.h"

namespace dynsub::engine {

/// Goes through a batch a few updates ahead of their turn, so that the names they look up are in
/// the cache in time. It only gives hints, and no result depends on it.
class Lookahead {
 public:
  /// Up to this many, the names fit the processor's nearer caches.
  static constexpr std::size_t least_names = 8192;

  Lookahead(const Names& names, Updates updates) : names_(names), updates_(updates) {}

  /// Call once before each update.
  void step();

 private:
  // A name's bucket is fetched this many updates ahead, and its entry half as many.
  static constexpr std::size_t distance = 8;

  const Names& names_;
  Updates updates_;
  std::size_t position_ = 0;
  std::array<std::vector<Names::Key>, distance> keys_;
};

}  // namespace dynsub::engine
