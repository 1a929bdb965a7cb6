#pragma once

#include <cstddef>

#include "engine/algorithms/exemplars/greedy.h"

namespace dynsub::engine {

/// Whether solving once starts with greedy for so many elements, even if nobody asks for that.
[[nodiscard]] constexpr bool is_small_for_greedy(std::size_t elements) { return elements <= 5000; }

enum class Method { greedy, greedy_and_swaps, swaps };

/// `exact` asks for greedy. Otherwise medoids get swaps at any size, as PAM gives them.
[[nodiscard]] Method method_for(const Catalogue& catalogue, bool exact = false);

/// Chooses exemplars for a whole catalogue. They come in greedy order among themselves. For a
/// budget, see `choose_within_budget`.
[[nodiscard]] Exemplars solve_for_exemplars(Catalogue& catalogue, Method method,
                                            std::span<const Slot> favourites = {});

/// Goes on from a selection that is good already, by moves that win more than `least`.
[[nodiscard]] std::vector<Slot> improve_exemplars(Catalogue& catalogue, std::vector<Slot> chosen,
                                                  double least);

/// All of these, which are sorted, in greedy order. Those that add nothing come last.
[[nodiscard]] Exemplars rank_exemplars(Catalogue& catalogue, std::span<const Slot> chosen);

/// About the most memory that `solve_for_exemplars` needs.
[[nodiscard]] double bytes_to_solve(Shape shape, const Problem& problem, bool exact);

}  // namespace dynsub::engine
