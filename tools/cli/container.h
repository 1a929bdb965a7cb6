#pragma once

#include <cstddef>

namespace dynsub::cli {

/// The limit that the process's container puts on its memory, or the largest number if it has none.
/// The engine reads no file, so it cannot find that out itself.
[[nodiscard]] std::size_t container_memory();

}  // namespace dynsub::cli
