#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace dynsub::engine {

/// Throws `out_of_memory`, with both figures, if `work` needs more bytes than the machine has, or
/// than the process may have, or than `limit`.
void require_memory(std::string_view work, double bytes, std::size_t limit = SIZE_MAX);

}  // namespace dynsub::engine
