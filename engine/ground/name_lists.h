#pragma once

#include <array>
#include <cstddef>
#include <memory_resource>
#include <span>

#include "engine/base/types.h"

namespace dynsub::engine {

/// Memory for the elements' lists of items. Most are short, and for those `malloc` would add a
/// third to the size, and take a lock that waits for every hint to be answered.
class NameLists {
 public:
  /// A copy with room for so many, which stays where it is until it is released. Null for no room.
  [[nodiscard]] Name* keep(std::span<const Name> names, std::size_t room);
  /// `size` is that room, or any size of a long list.
  void release(Name* list, std::size_t size);

  /// What released lists take while they wait for another of their size.
  [[nodiscard]] std::size_t spare_bytes() const { return spare_bytes_; }

  /// A longer list is not freed with this object, and must be released.
  static constexpr std::size_t longest_pooled = 32;

 private:
  struct Spare {
    Spare* next;
  };

  static constexpr std::size_t words_for(std::size_t size) {
    return (size * sizeof(Name) + sizeof(Spare) - 1) / sizeof(Spare);
  }

  std::pmr::monotonic_buffer_resource pool_{std::pmr::new_delete_resource()};
  std::array<Spare*, longest_pooled + 1> spares_{};  // By their words.
  std::size_t spare_bytes_ = 0;
};

}  // namespace dynsub::engine
