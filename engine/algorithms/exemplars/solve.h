#pragma once

#include <cstddef>

#include "engine/algorithms/exemplars/greedy.h"

namespace dynsub::engine {

/// Whether solving once means exact greedy for so many elements, even if nobody asks for that.
[[nodiscard]] constexpr bool is_small_for_greedy(std::size_t elements) { return elements <= 5000; }

/// Chooses exemplars for a whole catalogue: by greedy if `exact`, and otherwise by swap search.
/// Either way they come in greedy order among themselves. For a budget, see `choose_within_budget`.
[[nodiscard]] Exemplars solve_for_exemplars(Catalogue& catalogue, bool exact,
                                            std::span<const Slot> favourites = {});

/// Goes on from a selection that is good already, by moves that win more than `least`.
[[nodiscard]] std::vector<Slot> improve_exemplars(Catalogue& catalogue, std::vector<Slot> chosen,
                                                  double least);

/// All of these, which are sorted, in greedy order. Those that add nothing come last.
[[nodiscard]] Exemplars rank_exemplars(Catalogue& catalogue, std::span<const Slot> chosen);

/// About the most memory that `solve_for_exemplars` needs.
[[nodiscard]] double bytes_to_solve(Shape shape, const Problem& problem, bool exact);

}  // namespace dynsub::engine
