#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstddef>
#include <string_view>

#include "engine/core/select_input.h"
#include "engine/core/validation.h"

namespace dynsub::engine {

/// Takes in a collection as if its elements were inserted in order, but refuses a repeated id.
class Admission {
 public:
  Admission(Context& context, Collection& collection)
      : context_(context), collection_(collection), check_(element_check(context)) {}

  /// Checks the next element, and counts its insertion. Valid until the next call.
  const Element& next();

  /// Does that for all of them, and adds them to the ground set. Element i gets slot i.
  void add_all(const StageProgress& progress = {});

 private:
  Context& context_;
  Collection& collection_;
  ElementCheck check_;
  absl::flat_hash_set<std::string_view> ids_;
};

}  // namespace dynsub::engine
