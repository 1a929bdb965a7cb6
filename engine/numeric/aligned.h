#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace dynsub::engine {

/// The kernels take rows whose length is a multiple of 16, the most floats that a register holds.
[[nodiscard]] constexpr std::size_t in_registers(std::size_t count) {
  return (count + 15) / 16 * 16;
}

/// Begins each array on a cache line, since a load that straddles two costs as much as two. New
/// entries of a plain type are left as they are found, unless a value is given for them.
template <class Value>
struct LineAllocator {
  using value_type = Value;

  LineAllocator() = default;
  template <class Other>
  LineAllocator(const LineAllocator<Other>& /*other*/) {}
  bool operator==(const LineAllocator& /*other*/) const { return true; }

  // The C library's own aligned blocks are slow, and leave holes that it seldom fills again. So a
  // longer block is taken, and the byte before the array says how far into that it begins.
  Value* allocate(std::size_t count) {
    auto* const block = static_cast<unsigned char*>(::operator new(count * sizeof(Value) + line));
    const std::size_t skipped = line - reinterpret_cast<std::uintptr_t>(block) % line;
    block[skipped - 1] = static_cast<unsigned char>(skipped);
    return reinterpret_cast<Value*>(block + skipped);
  }
  void deallocate(Value* values, std::size_t /*count*/) {
    auto* const first = reinterpret_cast<unsigned char*>(values);
    ::operator delete(first - first[-1]);
  }
  void construct(Value* place) { ::new (place) Value; }
  void construct(Value* place, const Value& value) { ::new (place) Value(value); }

  static constexpr std::size_t line = 64;
};

template <class Value>
using Aligned = std::vector<Value, LineAllocator<Value>>;

}  // namespace dynsub::engine
