#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dynsub/element.h"

namespace dynsub::test {

struct CloudShape {
  std::size_t count = 100;
  std::size_t dimensions = 21;
  std::size_t centres = 12;
  double spread = 0.5;  ///< Around a centre. The centres' entries are within ±1.
  double offset = 0;    ///< Is added to every entry.
};

/// Vectors around random centres, with the ids "0", "1" and so on, in the groups "p" to "s". One in
/// twenty is a copy of an earlier one, and one in a hundred is zero.
std::vector<Element> cloud(std::uint64_t seed, CloudShape shape);

/// Inserts the elements, and deletes each one `window` insertions later.
std::vector<Update> through_window(const std::vector<Element>& elements, std::size_t window);

}  // namespace dynsub::test
