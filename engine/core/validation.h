#pragma once

#include "engine/base/updates.h"
#include "engine/core/router.h"

namespace dynsub::engine {

/// Throws `invalid_update`, with the position, unless each update is well formed, and suits each
/// selection that it touches once those before it are applied. Changes nothing. A batch that passes
/// can be logged before it is applied.
void validate_batch(const Collection& collection, const Router& selections, Updates updates,
                    bool strict, const Resources& resources);

/// The same for the next element of those that `select` is given, whose ids must differ. `check` is
/// null for one that takes no part.
void validate_next(const Collection& collection, const ElementCheck* check, const Element& element);

}  // namespace dynsub::engine
