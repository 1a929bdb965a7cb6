#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>

#include "dynsub/error.h"

namespace dynsub::engine {

/// Refuses the problem unless `holds`.
inline void require(bool holds, const std::string& otherwise) {
  if (!holds) throw Error(ErrorCode::invalid_problem, otherwise);
}

/// Refuses the update.
template <class... Arguments>
[[noreturn]] void refuse(Reason reason, fmt::format_string<Arguments...> format,
                         Arguments&&... arguments) {
  throw Error(ErrorCode::invalid_update, fmt::format(format, std::forward<Arguments>(arguments)...),
              std::nullopt, reason);
}
template <class... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  refuse(Reason::other, format, std::forward<Arguments>(arguments)...);
}

/// What a custom objective and a custom matroid both need. `role` says which it is.
void validate_custom(std::string_view role, const std::string& name, const std::string& version,
                     bool has_code);

}  // namespace dynsub::engine
