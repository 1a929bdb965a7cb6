#include "engine/algorithms/exemplars/bound.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/algorithms/bounds/proof.h"
#include "engine/algorithms/exemplars/shortlists.h"
#include "engine/constraints/budget.h"

namespace dynsub::engine {
namespace {

// The sum over the points of the most that a similarity to them can be.
double most_similarity(const Catalogue& catalogue) {
  const Points& points = catalogue.points;
  double longest = 0;
  for (const Slot slot : catalogue.all) longest = std::max(longest, points.length(slot));
  double sum = 0;
  for (const Slot slot : catalogue.all) {
    sum += catalogue.weight(slot) *
           (std::isinf(points.cap(slot)) ? points.length(slot) * longest : points.cap(slot));
  }
  return sum;
}

std::size_t matches_for_bound(std::size_t points, Care care) {
  return std::min(points + 1, PointPrices::most_matches(points, care));
}

// By cluster: how far below its similarity a point's price starts. At the best prices each exemplar
// is worth about what one more place would gain. A far medoid with few points would take very many
// steps to get there, so each starts at half of the least loss.
std::vector<double> discounts(const Catalogue& catalogue, const Nearest& nearest,
                              std::size_t count) {
  std::vector<double> losses(count);
  std::vector<double> weights(count);
  if (!catalogue.points.kernel().is_distance() || count < 2) return losses;
  for (const Slot slot : catalogue.all) {
    const std::span<const Match> near = nearest.of(slot);
    const float floor = catalogue.floor(slot);
    if (near[0].similarity <= floor) continue;
    losses[near[0].place] +=
        catalogue.weight(slot) * (near[0].similarity - std::max(near[1].similarity, floor));
    weights[near[0].place] += catalogue.weight(slot);
  }
  const double worth = std::ranges::min(losses) / 2;
  for (double& weight : weights) weight = weight > 0 ? worth / weight : 0;
  return weights;
}

// A point's cutoff is its similarity to its third exemplar, or higher if its list would be too
// long.
void set_points(PointPrices& prices, Catalogue& catalogue, std::span<const Slot> chosen,
                Care care) {
  const Points& points = catalogue.points;
  const Precision precision = catalogue.sketch_quality(chosen.size()).for_ceilings;
  const Nearest nearest(Panel(points, precision, chosen), catalogue.all, 3, catalogue.workers);
  const std::vector<double> below = discounts(catalogue, nearest, chosen.size());
  const Panel everything(points, precision, catalogue.all);
  const auto list = [&](Piece piece) {
    const auto rows = std::span(catalogue.all).subspan(piece.begin, piece.size());
    Shortlists lists(rows.size(), matches_for_bound(catalogue.size(), care), points.bottom());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      lists.set_cutoff(row,
                       std::max(nearest.of(rows[row])[2].similarity, catalogue.floor(rows[row])));
    }
    everything.sweep(rows, Reading::ceiling, [&](auto row, auto first, auto readings) {
      lists.offer(row, first, readings);
    });
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Slot slot = rows[row];
      const std::span<Match> matches = lists.take(row);
      measure_matches(points, slot, matches);
      const auto weighed = [&](float similarity) {
        return static_cast<float>(catalogue.weight(slot) * similarity);
      };
      for (Match& match : matches) match.similarity = weighed(match.similarity);
      const Match own = nearest.of(slot).front();
      const double price = own.similarity - (own.place == Match::nowhere ? 0 : below[own.place]);
      prices.set(index(slot), matches, weighed(std::min(lists.cutoff(row), points.cap(slot))),
                 weighed(catalogue.floor(slot)), catalogue.weight(slot) * price);
    }
  };
  catalogue.workers.run(catalogue.size(), 192, list, "certifying");
}

}  // namespace

double loose_bound(Catalogue& catalogue) {
  std::vector<Ranked> scores;
  for (const Slot slot : catalogue.candidates) {
    if (catalogue.score(slot) > 0) scores.push_back({catalogue.score(slot), index(slot), slot});
  }
  const double most = std::max(0.0, most_similarity(catalogue) - catalogue.sum_of_floors());
  return with_rounding(catalogue,
                       most + heaviest_allowed(catalogue.context, std::move(scores)).proof.bound());
}

double with_rounding(const Catalogue& catalogue, double bound) {
  const double floors = std::abs(catalogue.sum_of_floors());
  double magnitude = bound + floors;
  if (catalogue.context.problem.costs)
    magnitude = std::max(magnitude, most_similarity(catalogue) + floors);
  if (catalogue.points.kernel().is_distance()) {
    // The floors cancel, but for the rounding of doubles. Scores may hide some of the distance.
    magnitude = std::abs(bound + catalogue.offset()) + 0x1p-20 * floors;
    for (const Slot slot : catalogue.candidates) magnitude += std::max(0.0, catalogue.score(slot));
  }
  if (!catalogue.has_weights()) return bound + 0x1p-23 * magnitude;
  // A product with a weight is rounded again, and may be too small for a float.
  return bound + 0x1p-22 * magnitude + 0x1p-126 * static_cast<double>(catalogue.size());
}

double true_bound(const Catalogue& catalogue, double bound) {
  if (!catalogue.points.kernel().is_distance()) return bound;
  double scores = 0;  // No distance is negative.
  for (const Slot slot : catalogue.candidates) scores += std::max(0.0, catalogue.score(slot));
  return std::min(bound + catalogue.offset(), scores);
}

double bytes_to_certify(Shape shape) {
  const std::size_t each =
      192 + shape.dimensions + sizeof(Match) * matches_for_bound(shape.count, Care::thorough);
  return static_cast<double>(shape.count) * static_cast<double>(each);
}

double tight_bound(Catalogue& catalogue, std::span<const Slot> chosen, double value, double known,
                   Care care) {
  const double enough = value + 1e-6 * std::abs(value + catalogue.offset());
  if (known <= enough) return known;
  PointPrices prices(catalogue.context, catalogue.all, catalogue.size(), catalogue.workers);
  set_points(prices, catalogue, chosen, care);
  double bound = prices.tighten(value, enough, care);
  for (const Slot slot : catalogue.all) {  // The prices had the floors as floats.
    const double floor = catalogue.weight(slot) * catalogue.floor(slot);
    bound += static_cast<float>(floor) - floor;
  }
  return std::min(known, with_rounding(catalogue, bound));
}

}  // namespace dynsub::engine
