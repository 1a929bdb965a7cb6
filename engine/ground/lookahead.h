#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "dynsub/element.h"
#include "engine/ground/ground_set.h"

namespace dynsub::engine {

/// Goes through a batch a few updates ahead of their turn, so that the memory they need is there in
/// time. Each step of a lookup needs the one before it, so the steps are spread over those updates.
class Lookahead {
 public:
  /// Up to this many, the names fit the processor's nearer caches.
  static constexpr std::size_t least_names = 8192;

  [[nodiscard]] static bool pays(const GroundSet& ground, std::span<const Update> updates) {
    return updates.size() > 2 * distance && ground.names().bound() > least_names;
  }

  Lookahead(const GroundSet& ground, std::span<const Update> updates);

  /// Call once before each update. Returns its items, which are valid until the next call.
  ItemList next();

 private:
  static constexpr std::size_t distance = 8;

  struct Prepared {
    ItemLister items;
    Names::Key id;
    bool is_erasure = false;
    Slot erased = no_slot;  // As far as can be told in advance.
  };

  [[nodiscard]] Prepared& at(std::size_t position) { return ring_[position % ring_.size()]; }
  void prepare(std::size_t position);

  const GroundSet& ground_;
  std::span<const Update> updates_;
  std::size_t position_ = 0;
  std::array<Prepared, distance> ring_;
};

}  // namespace dynsub::engine
