#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "dynsub/engine.h"

namespace dynsub {

/// Solves once, for a collection that does not change: by lazy greedy, with ties to the earlier
/// element, or by local search if there is no constraint. The problem's algorithm plays no part.
///
/// If an objective takes reference points and has none, all the elements are. For
/// `facility_location`, more than 5,000 are then solved by a swap search, whose picks come in
/// greedy order among themselves.
[[nodiscard]] Selected select(Problem problem, std::span<const Element> elements,
                              const SelectOptions& options = {});

/// Vectors in one array that the caller keeps, a row after another. Without `ids`, row i has the id
/// "i".
struct Rows {
  const void* numbers = nullptr;
  std::size_t count = 0;
  std::size_t dimensions = 0;
  NumberType type = NumberType::float32;
  /// Each is empty, or has an entry for each row.
  std::span<const std::string> groups{};
  std::span<const double> scores{};
  std::span<const std::string> ids{};
  std::span<const double> sizes{};
  std::span<const std::uint8_t> given{};  ///< Not 0 for a row that is.
  std::span<const double> weights{};

  /// For sparse rows, as in SciPy's CSR. `numbers` are then floats, and those of row i are at the
  /// positions from `starts[i]` up to `starts[i + 1]`. `columns` has the place of each in its
  /// vector, ascending within a row.
  std::span<const std::size_t> starts{};
  std::span<const std::uint32_t> columns{};

  /// Empty, or a list for each row.
  std::span<const std::vector<std::string>> tags{};

  /// Writes the row over `out`, as the element that it stands for.
  void read(std::size_t row, Element& out) const;
};

/// The same as `select` on those elements. An array of floats is read where it is, and for facility
/// location over all the rows, so is one of any type. Sparse rows stay sparse there, under the
/// cosine or the dot product and with no query, and are otherwise made dense.
[[nodiscard]] Selected select_rows(Problem problem, const Rows& rows,
                                   const SelectOptions& options = {});

}  // namespace dynsub
