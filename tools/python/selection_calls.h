#pragma once

#include "tools/python/shared.h"

namespace dynsub::python {

/// The calls that read a selection, and those that ask a question once.
void bind_selection_calls(nb::class_<SharedEngine>& type);
void bind_selection_calls(nb::class_<SharedStore>& type);

}  // namespace dynsub::python
