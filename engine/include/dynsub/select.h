#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dynsub/engine.h"

namespace dynsub {

/// A sign that a call, though valid, will not do what its caller wants.
struct Note {
  std::string finding;    ///< For people, without a full stop.
  std::string setting{};  ///< The way out, if there is one: "objective", "gamma", "relevance",
  std::string value{};    ///< "reference" or "cheapest", and a value to try for the first three.
};

struct SelectOptions {
  /// The most memory for cached similarities.
  std::size_t cache_bytes = EngineOptions().cache_bytes;
  StageProgress progress{};
  /// The most threads for comparing vectors. 0 is one for each core. No result depends on it.
  std::size_t threads = 0;
  /// Work that needs more is refused at the start. The machine's memory is a limit too.
  std::size_t memory_bytes = SIZE_MAX;
  /// Fill in `Selected::assignments`. The objective must have a similarity.
  bool assign = false;

  /// For facility location with no reference points: run greedy on all the elements, also if there
  /// are more than 5,000.
  bool exact = false;
  /// For coverage and facility location: prove a tight upper bound, also where that takes long.
  bool certify = false;

  /// Choose the shortest greedy prefix that has this share of the value of all the elements
  /// together. It is above 0 and at most 1, and the objective must be monotone.
  std::optional<double> until{};

  /// Fill in `Selected::random_value`.
  bool try_random = false;
  /// Is called on the caller's thread: before work that takes very long, and after a selection that
  /// looks useless.
  std::function<void(const Note&)> note{};

  /// With `until`, or under the constraint `within`: reach that with a small total of the elements'
  /// sizes, and not with few elements.
  bool cheapest = false;
};

struct Selected {
  Solution solution;
  std::vector<std::size_t> indices;  ///< Of `solution.ids`, among the elements that were given.
  std::vector<double> gains;         ///< What each adds to those before it.
  Assignments assignments{};         ///< Only if they were asked for.
  std::optional<double> value_of_everything{};  ///< Only with `until`.
  /// About what as many elements would be worth if they were chosen at random under the constraint.
  std::optional<double> random_value{};
};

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

  /// Writes the row over `out`, as the element that it stands for.
  void read(std::size_t row, Element& out) const;
};

/// The same as `select` on those elements. An array of floats is read where it is, and for facility
/// location over all the rows, so is one of any type. Sparse rows stay sparse there, under the
/// cosine or the dot product and with no query, and are otherwise made dense.
[[nodiscard]] Selected select_rows(Problem problem, const Rows& rows,
                                   const SelectOptions& options = {});

}  // namespace dynsub
