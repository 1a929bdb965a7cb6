#pragma once

#include <memory>

#include "engine/core/core.h"
#include "engine/ground/view.h"

namespace dynsub::test {

/// A Core loaded from another's saved state, as reopening a store would give.
inline std::unique_ptr<engine::Core> saved_and_loaded(const engine::Core& core) {
  auto loaded = std::make_unique<engine::Core>(core.problem());
  Element element;
  engine::Origin origin;
  for (const engine::Handle handle : core.collection().handles()) {
    core.collection().read(handle, element);
    core.collection().read(handle, origin);
    loaded->restore_element(element, origin, core.selector().singleton(handle));
  }
  loaded->restore(core.log(), core.selector().counters(), core.selector().save());
  return loaded;
}

}  // namespace dynsub::test
