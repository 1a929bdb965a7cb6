#pragma once

#include <cstddef>
#include <span>

#include "dynsub/element.h"
#include "engine/base/prefetch.h"

namespace dynsub::engine {

/// Hints at the updates that follow the first of these, and at their items. A batch passes from
/// core to core, and each one's first look at it would otherwise wait for every line.
inline void fetch_updates_ahead(std::span<const Update> coming) {
  constexpr std::size_t ahead = 6;
  if (coming.size() <= 2 * ahead) return;
  prefetch_list(coming.subspan(2 * ahead, 1));
  if (const auto* insert = std::get_if<Insert>(&coming[ahead]))
    prefetch_list(std::span(insert->element.items));
}

}  // namespace dynsub::engine
