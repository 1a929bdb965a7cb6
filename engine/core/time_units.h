#pragma once

#include <span>

#include "dynsub/engine.h"
#include "engine/base/updates.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// Warns of the first insertion and the first expiry in the batch whose time is a million times off
/// those of the elements, as nanoseconds are off seconds. One `expire` in the smaller unit would
/// delete them all.
void check_time_units(const Collection& collection, Updates updates, const Warn& warn);

}  // namespace dynsub::engine
