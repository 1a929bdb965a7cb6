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
    loaded->restore_element(element, origin, core.singleton(handle));
  }
  if (!core.has_first_problem()) loaded->restore_definition(0, AnyUpdate(Drop{main_selection}));
  for (const auto& entry : core.selections().by_name()) {
    const auto& [number, name, problem] = entry.second->definition();
    if (number != 0) loaded->restore_definition(number, AnyUpdate(Define{name, *problem}));
  }
  loaded->restore(core.log(), core.save());
  return loaded;
}

}  // namespace dynsub::test
