#pragma once

#include <string>

#include "dynsub/problem.h"

// The `problem` of a definition in an update log: an object of the settings of `apply_setting`.

namespace dynsub::formats {

/// Throws `invalid_problem` for an unknown setting, or a value of the wrong form. Whether the
/// settings go together is for the engine to say.
[[nodiscard]] Problem parse_problem(const std::string& json);

/// Only what is not at its default. Parsing it gives the same problem back.
[[nodiscard]] std::string format_problem(const Problem& problem);

}  // namespace dynsub::formats
