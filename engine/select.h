#pragma once

#include <span>
#include <vector>

#include "dynsub/select.h"

namespace dynsub::engine {

/// The reference points that `select` takes when it is given none. Throws `invalid_update`.
[[nodiscard]] std::vector<std::vector<float>> default_reference(std::span<const Element> elements,
                                                                std::uint64_t seed);

}  // namespace dynsub::engine
