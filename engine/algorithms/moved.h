#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/base/types.h"

namespace dynsub::engine {

/// What an update did to an algorithm's selection.
struct Moved {
  /// What is known of the live elements that are not in `slots`.
  enum class Others : std::uint8_t { unchanged, reordered, unknown };

  std::size_t count = 0;  ///< Of the elements that entered or left, with the deleted ones.
  /// Live ones among them. This lasts until the algorithm next changes.
  std::span<const Slot> slots{};
  Others others = Others::unchanged;
};

}  // namespace dynsub::engine
