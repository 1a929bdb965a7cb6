#include "engine/algorithms/bounds/tighten.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "engine/algorithms/bounds/price_bound.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/base/memory.h"
#include "engine/constraints/table.h"
#include "engine/objectives/similarity_rows.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

double bound_by_items(Context& context, std::span<const Slot> chosen, double value, double known,
                      Care care, const Monitor& monitor) {
  PriceBound prices(context);
  for (const Slot slot : context.ground.slots()) prices.insert(slot);
  if (!improves_on(prices.bound(known), value)) return prices.bound(known);
  SearchLimits limits{.steps = 1000};
  if (care == Care::quick) {
    limits = {.steps = 200,
              .most_read = 20'000'000 + 20 * context.ground.item_count(),
              .most_entries = most_entries_for(context.ground, chosen)};
  }
  prices.renew(Ranking::of_all(context, Ties::scattered), chosen, value,
               PriceBound::Start::selection, limits, monitor);
  return prices.bound(known);
}

// A reference point's largest similarities.
class BestMatches {
 public:
  /// Those that are no larger than the third best among the chosen hardly ever count.
  void note_chosen(float similarity) {
    for (float& place : chosen_) {
      if (similarity > place) std::swap(similarity, place);
    }
    cutoff_ = std::max(cutoff_, chosen_.back());
  }
  void note_given(float similarity) {
    floor_ = std::max(floor_, similarity);
    cutoff_ = std::max(cutoff_, floor_);
  }

  void offer(Match match, std::size_t most) {
    if (match.similarity <= cutoff_) return;
    matches_.push_back(match);
    if (matches_.size() >= 2 * most) trim(most);
  }

  void move_to(PointPrices& prices, std::size_t point, std::size_t most) {
    trim(most);
    prices.set(point, std::exchange(matches_, {}), cutoff_, floor_, chosen_.front());
  }

 private:
  void trim(std::size_t most) {
    if (matches_.size() <= most) return;
    const auto first_left_out = matches_.begin() + static_cast<std::ptrdiff_t>(most);
    std::ranges::nth_element(matches_, first_left_out, std::greater(), &Match::similarity);
    cutoff_ = first_left_out->similarity;
    matches_.resize(most);
  }

  std::array<float, 3> chosen_{};
  float floor_ = 0;
  float cutoff_ = 0;
  std::vector<Match> matches_;
};

double bound_by_points(Context& context, std::span<const Slot> chosen, double value,
                       Monitor monitor) {
  constexpr std::size_t rows_per_report = 512;
  Resources uncached = context.resources;
  uncached.cache_bytes = 0;
  SimilarityRows rows({context.problem.objective, context.ground, uncached, false});
  std::vector<BestMatches> points(context.problem.objective.reference.size());
  const auto for_each_similarity = [&](std::span<const Slot> slots, auto visit) {
    rows.for_each_row(slots, [&](std::size_t i, std::span<const float> row) {
      for (std::size_t point = 0; point < points.size(); ++point)
        visit(points[point], Match{static_cast<std::uint32_t>(i), row[point]});
    });
  };
  std::vector<Slot> given;
  for (const auto& entry : context.ground.given()) given.push_back(entry.second);
  for_each_similarity(given,
                      [](BestMatches& point, Match match) { point.note_given(match.similarity); });
  for_each_similarity(chosen,
                      [](BestMatches& point, Match match) { point.note_chosen(match.similarity); });

  const std::vector<Slot> slots = context.ground.slots();
  const std::size_t most = PointPrices::most_matches(points.size(), Care::thorough);
  require_memory(
      "certifying this collection",
      static_cast<double>(points.size() * std::min(slots.size(), 2 * most) * sizeof(Match)));
  for (std::uint32_t first = 0; first < slots.size(); first += rows_per_report) {
    monitor.report("certifying", first, slots.size());
    for_each_similarity(
        std::span(slots).subspan(first, std::min(rows_per_report, slots.size() - first)),
        [&](BestMatches& point, Match match) {
          point.offer({first + match.place, match.similarity}, most);
        });
  }
  Workers workers(context.resources.threads, monitor);
  PointPrices prices(context, slots, points.size(), workers);
  for (std::size_t point = 0; point < points.size(); ++point)
    points[point].move_to(prices, point, most);
  const double bound = prices.tighten(value, value * (1 + 1e-6), Care::thorough);
  return bound + 0x1p-23 * std::abs(bound);  // The oracles round their differences to floats.
}

}  // namespace

// The user's matroid would be asked many times, in what does not count as queries.
bool can_tighten(const Problem& problem, Care care) {
  const Priced priced = entry_of(problem.objective).priced;
  if (care == Care::thorough) return priced != Priced::nothing && has_fixed_function(problem);
  return priced == Priced::items && !has_user_matroid(problem.constraint);
}

double tighten(Context& context, std::span<const Slot> chosen, double value, double known,
               Care care, const Monitor& monitor) {
  const absl::Cleanup leave_no_trace = [&, before = context.counters] {
    context.counters = before;
  };
  if (entry_of(context.problem.objective).priced == Priced::items)
    return bound_by_items(context, chosen, value, known, care, monitor);
  if (!improves_on(known, value)) return known;
  return std::min(known, bound_by_points(context, chosen, value, monitor));
}

}  // namespace dynsub::engine
