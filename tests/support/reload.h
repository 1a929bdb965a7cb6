#pragma once

#include <memory>

#include "engine/core/core.h"
#include "engine/ground/collection.h"

namespace dynsub::test {

/// A Core loaded from another's saved state, as reopening a store would give.
inline std::unique_ptr<engine::Core> saved_and_loaded(const engine::Core& core) {
  auto loaded = std::make_unique<engine::Core>(core.problem());
  Element element;
  for (const engine::Slot slot : core.ground().slots()) {
    core.ground().read(slot, element);
    loaded->restore_element(element, core.ground().sequence(slot), core.ground().singleton(slot));
  }
  loaded->restore(core.counters(), core.save());
  return loaded;
}

}  // namespace dynsub::test
