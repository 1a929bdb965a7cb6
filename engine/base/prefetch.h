#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace dynsub::engine {

/// Hints that this memory will soon be read.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // Or GCC takes a loop of nothing but hints for one with no effect.
}

/// The same for each line of the cache that these bytes touch.
inline void prefetch_bytes(const void* start, std::size_t size) {
  const auto* const bytes = static_cast<const std::byte*>(start);
  for (std::size_t at = 0; at < size; at += 64) prefetch(bytes + at);
  if (size > 0) prefetch(bytes + size - 1);
}

/// The same for a list, or for as much of its start as the processor needs to go on by itself.
template <class Value>
void prefetch_list(std::span<const Value> list) {
  constexpr std::size_t most_bytes = 1024;
  prefetch_bytes(list.data(), std::min(list.size_bytes(), most_bytes));
}

}  // namespace dynsub::engine
