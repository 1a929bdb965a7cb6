#include "engine/algorithms/cover/neighbours.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>

#include "engine/base/memory.h"
#include "engine/base/text.h"
#include "engine/numeric/scans.h"

namespace dynsub::engine {
namespace {

struct Pair {
  Slot row = no_slot;
  Slot column = no_slot;
};

// Those in which the row comes before the column.
std::vector<Pair> close_pairs(const Points& points, const Panel& panel, std::span<const Slot> rows,
                              float least) {
  std::vector<Pair> pairs;
  std::array<std::uint32_t, Panel::widest> found{};
  const float below = std::nextafter(least, -HUGE_VALF);
  panel.sweep(rows, Reading::ceiling, [&](std::size_t row, std::size_t first, auto ceilings) {
    const std::size_t count = positions_above(ceilings, below, found.data());
    for (const std::uint32_t at : std::span(found).first(count)) {
      const Pair pair{rows[row], panel.columns()[first + at]};
      if (pair.row < pair.column && points.similarity(pair.row, pair.column) >= least)
        pairs.push_back(pair);
    }
  });
  return pairs;
}

void require_room_for_pairs(double pairs, std::size_t memory_bytes) {
  require_memory(fmt::format("a threshold that about {} pairs of rows are within",
                             grouped(static_cast<std::uint64_t>(pairs))),
                 pairs * (sizeof(Pair) + 2 * sizeof(Slot)), memory_bytes);
}

}  // namespace

float least_similarity(const Problem& problem, const Points& points) {
  const auto threshold = static_cast<float>(problem.constraint.within.value());
  // Only a point that nothing serves is at the bottom.
  return points.kernel().is_distance() ? std::max(-threshold, points.bottom() / 2) : threshold;
}

// Each strip of columns meets the rows before its end, so a pair is compared once.
Neighbours::Neighbours(Catalogue& catalogue, float least, bool prefers_small,
                       std::size_t memory_bytes)
    : starts_(catalogue.size() + 1) {
  constexpr std::size_t strip = 4 * Panel::widest;
  constexpr std::size_t piece_size = 960;
  find_originals(catalogue, least, prefers_small);
  const std::span<const Slot> slots = originals_;
  const Precision precision = catalogue.sketch_quality(strip).for_estimates;
  std::vector<std::vector<Pair>> found;
  double count = 0;
  for (std::size_t first = 0; first < slots.size(); first += strip) {
    const std::size_t end = std::min(first + strip, slots.size());
    catalogue.workers.monitor.report("comparing", first * first / slots.size(), slots.size());
    const Panel panel(catalogue.points, precision, slots.subspan(first, end - first));
    // In waves, so that the pairs are counted before they fill the memory.
    for (std::size_t top = 0; top < end; top += 2 * strip) {
      const auto rows = slots.subspan(top, std::min(2 * strip, end - top));
      const std::size_t before = found.size();
      found.resize(before + Workers::pieces(rows.size(), piece_size));
      catalogue.workers.run(rows.size(), piece_size, [&](Piece piece) {
        found[before + piece.number] =
            close_pairs(catalogue.points, panel, rows.subspan(piece.begin, piece.size()), least);
        found[before + piece.number].shrink_to_fit();
      });
      for (std::size_t i = before; i < found.size(); ++i)
        count += static_cast<double>(found[i].size());
      require_room_for_pairs(count, memory_bytes);
    }
  }
  catalogue.context.counters.queries += slots.size();

  const auto for_each_pair = [&](auto visit) {
    for (const Slot slot : slots) visit(slot, slot);
    for (const std::vector<Pair>& pairs : found) {
      for (const Pair& pair : pairs) {
        visit(pair.row, pair.column);
        visit(pair.column, pair.row);
      }
    }
  };
  for_each_pair([&](Slot one, Slot /*other*/) { ++starts_[index(one) + 1]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  all_.resize(starts_.back());
  std::vector<std::size_t> ends = starts_;
  for_each_pair([&](Slot one, Slot other) { all_[ends[index(one)]++] = other; });
}

// An element that is not close to itself, such as a zero vector, is close to no copy either.
void Neighbours::find_originals(const Catalogue& catalogue, float least, bool prefers_small) {
  const Points& points = catalogue.points;
  std::vector<std::uint64_t> hashes(catalogue.size());
  catalogue.workers.run(hashes.size(), 4096, [&](Piece piece) {
    for (std::size_t i = piece.begin; i < piece.end; ++i) hashes[i] = points.hash(Slot(i));
  });
  std::vector<Slot> order = catalogue.all;
  std::ranges::sort(order, {}, [&](Slot slot) {
    return std::tuple(hashes[index(slot)], !catalogue.is_given(slot),
                      prefers_small ? catalogue.context.ground.size_of(slot) : 0, slot);
  });
  original_of_.resize(catalogue.size());
  for (const Slot slot : order) {
    if (originals_.empty() || !points.are_copies(originals_.back(), slot) ||
        points.similarity(slot, slot) < least)
      originals_.push_back(slot);
    original_of_[index(slot)] = originals_.back();
  }
  std::ranges::sort(originals_);
}

}  // namespace dynsub::engine
