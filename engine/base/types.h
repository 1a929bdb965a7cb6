#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace dynsub::engine {

// These numbers are reused, and come out differently after reopening. They may index memory, but
// their values and their order must never decide anything.

/// Where the collection keeps a live element.
enum class Handle : std::uint32_t {};

/// An element's number in one view, and so in the tables of one selector.
enum class Slot : std::uint32_t {};

/// An interned id, item, group or end.
enum class Name : std::uint32_t {};

inline constexpr Handle no_handle{std::numeric_limits<std::uint32_t>::max()};
inline constexpr Slot no_slot{std::numeric_limits<std::uint32_t>::max()};
inline constexpr Name no_name{std::numeric_limits<std::uint32_t>::max()};

constexpr std::size_t index(Handle handle) { return static_cast<std::size_t>(handle); }
constexpr std::size_t index(Slot slot) { return static_cast<std::size_t>(slot); }
constexpr std::size_t index(Name name) { return static_cast<std::size_t>(name); }

/// A visitor for `std::visit`, made of lambdas.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace dynsub::engine
