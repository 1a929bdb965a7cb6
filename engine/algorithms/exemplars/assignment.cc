#include "engine/algorithms/exemplars/assignment.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/numeric/scans.h"

namespace dynsub::engine {

bool BestTwo::offer(Slot exemplar, float similarity, RankOf rank_of) {
  const auto beats = [&](float other, Slot holder) {
    if (similarity != other) return similarity > other;
    return holder != no_slot && rank_of(exemplar) < rank_of(holder);
  };
  if (!beats(second, second_by)) return false;
  *this = beats(best, best_by) ? BestTwo{similarity, best, exemplar, best_by}
                               : BestTwo{best, similarity, best_by, exemplar};
  return true;
}

std::vector<BestTwo> find_best_two(const Points& points, const Panel& exemplars,
                                   std::span<const Slot> rows, RankOf rank_of, Workers& workers,
                                   float bar) {
  bar = std::max(bar, points.bottom());
  std::vector<BestTwo> found(rows.size(), {bar, bar});
  const auto consider = [&](std::size_t row, std::size_t first, std::span<const float> ceilings) {
    BestTwo& two = found[row];
    std::array<std::uint32_t, Panel::widest> columns;
    const auto measure_between = [&](float cutoff, float limit) {
      const std::size_t count = positions_above(ceilings, cutoff, columns.data());
      for (const std::uint32_t column : std::span(columns).first(count)) {
        if (ceilings[column] > limit || ceilings[column] < two.second) continue;
        const Slot exemplar = exemplars.columns()[first + column];
        two.offer(exemplar, points.similarity(rows[row], exemplar), rank_of);
      }
    };
    // The likeliest go first, and their similarities rule out nearly all the others.
    const auto just_below = [&](float value) {
      return std::max(bar, std::nextafter(value, -HUGE_VALF));
    };
    const float likely = just_below(reached_by(ceilings, 2));
    measure_between(likely, HUGE_VALF);
    if (two.second <= likely) measure_between(just_below(two.second), likely);
  };
  const std::size_t piece_size = 48 * (1 + 4096 / (exemplars.columns().size() + 128));
  workers.run(rows.size(), piece_size, [&](Piece piece) {
    exemplars.sweep(
        rows.subspan(piece.begin, piece.size()), Reading::ceiling,
        [&](auto row, auto first, auto ceilings) { consider(piece.begin + row, first, ceilings); });
  });
  return found;
}

}  // namespace dynsub::engine
