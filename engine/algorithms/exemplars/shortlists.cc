#include "engine/algorithms/exemplars/shortlists.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/numeric/scans.h"

namespace dynsub::engine {

void measure_matches(const Points& points, Slot one, std::span<Match> matches) {
  std::vector<Slot> others(matches.size());
  std::ranges::transform(matches, others.begin(),
                         [](const Match& match) { return Slot(match.place); });
  std::vector<float> similarities(matches.size());
  points.measure(one, others, similarities.data());
  for (std::size_t i = 0; i < matches.size(); ++i) matches[i].similarity = similarities[i];
}

Shortlists::Shortlists(std::size_t rows, std::size_t most, float bottom)
    : most_(most),
      room_(3 * most),
      bottom_(bottom),
      cutoffs_(rows, bottom),
      sizes_(rows),
      matches_(rows * room_) {}

void Shortlists::offer(std::size_t row, std::size_t first, std::span<const float> readings) {
  float& cutoff = cutoffs_[row];
  std::array<std::uint32_t, Panel::widest> found;
  std::size_t count =
      cutoff == bottom_ ? readings.size() : positions_above(readings, cutoff, found.data());
  const bool are_many = count > room_;  // Most of them would only be trimmed away again.
  if (are_many) {
    const float reached = most_ <= 24 ? reached_by(readings, most_) : nth_largest(readings, most_);
    cutoff = std::max(cutoff, std::nextafter(reached, -HUGE_VALF));
  }
  if (are_many || cutoff == bottom_) count = positions_above(readings, cutoff, found.data());
  Match* const list = &matches_[row * room_];
  for (const std::uint32_t at : std::span(found).first(count)) {
    if (sizes_[row] == room_) trim(row);
    list[sizes_[row]] = {static_cast<std::uint32_t>(first + at), readings[at]};
    sizes_[row] += readings[at] > cutoff ? 1U : 0U;
  }
}

void Shortlists::trim(std::size_t row) {
  const std::span<Match> list(matches_.data() + row * room_, sizes_[row]);
  if (list.size() <= most_) return;
  scratch_.assign(in_registers(list.size()), bottom_);
  std::ranges::transform(list, scratch_.begin(), &Match::similarity);
  const float last = cutoffs_[row] = nth_largest(scratch_, most_);
  auto ties = most_ - static_cast<std::size_t>(std::ranges::count_if(
                          list, [&](const Match& match) { return match.similarity > last; }));
  std::uint32_t kept = 0;
  for (const Match match : list) {
    list[kept] = match;
    kept += match.similarity > last ? 1U : 0U;
    if (match.similarity == last && ties > 0) {
      --ties;
      ++kept;
    }
  }
  sizes_[row] = kept;
}

std::span<Match> Shortlists::take(std::size_t row) {
  trim(row);
  return {matches_.data() + row * room_, sizes_[row]};
}

std::span<Match> Shortlists::take_sorted(std::size_t row) {
  const std::span<Match> list = take(row);
  std::ranges::sort(list, [](const Match& one, const Match& other) {
    return one.similarity != other.similarity ? one.similarity > other.similarity
                                              : one.place < other.place;
  });
  return list;
}

Nearest::Nearest(const Panel& exemplars, std::span<const Slot> points, std::size_t few,
                 Workers& workers)
    : few_(few), matches_(points.size() * few, {Match::nowhere, exemplars.bottom()}) {
  const auto assign = [&](Piece piece) {
    Shortlists lists(piece.size(), few, exemplars.bottom());
    exemplars.sweep(
        points.subspan(piece.begin, piece.size()), Reading::estimate,
        [&](auto row, auto first, auto readings) { lists.offer(row, first, readings); });
    for (std::size_t row = 0; row < piece.size(); ++row) {
      std::ranges::copy(lists.take_sorted(row), &matches_[index(points[piece.begin + row]) * few]);
    }
  };
  workers.run(points.size(), 480, assign);
}

}  // namespace dynsub::engine
