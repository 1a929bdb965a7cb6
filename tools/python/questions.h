#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "tools/python/binding.h"
#include "tools/python/watching.h"

// The arguments of `select` and `rerank`, for an array, an engine and a store alike.

namespace dynsub::python {

/// Any list or array of ids or, unless it `needs_order`, a set.
[[nodiscard]] std::optional<std::vector<std::string>> ids_or_none(nb::handle among,
                                                                  bool needs_order = false);

/// Holds the numbers that its options refer to. Make it with the GIL.
class RerankRequest {
 public:
  RerankRequest(nb::handle query, nb::handle scores, double diversity,
                std::optional<std::size_t> candidates);
  RerankRequest(const RerankRequest&) = delete;
  RerankRequest& operator=(const RerankRequest&) = delete;

  RerankOptions options;

 private:
  std::vector<float> query_;
  std::vector<double> scores_;
};

/// Gives a note to the logger, from a thread that may not have the GIL.
void log_note(const Note& note);

/// As `dynsub._select` takes it.
[[nodiscard]] inline auto as_tuple(Selected selected) {
  return std::tuple(std::move(selected.indices), std::move(selected.gains),
                    std::move(selected.solution), std::move(selected.assignments),
                    selected.value_of_everything, selected.random_value);
}

}  // namespace dynsub::python
