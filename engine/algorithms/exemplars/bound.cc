// Give each point i a *price* u_i ≥ 0. Its best similarity to any set is at most u_i plus the
// excesses max(0, s_ij − u_i) over the set's members j. So
//
//     OPT ≤ Σ u_i + the heaviest allowed set, where j weighs score_j + Σ_i max(0, s_ij − u_i).
//
// That is the Lagrangian bound of Cornuéjols, Fisher and Nemhauser (1977). Subgradient steps on the
// prices lower it. Each price stays above a cutoff, so only the similarities above that are kept.
// With given elements, a price is at least what those give the point, and that is taken off.

#include "engine/algorithms/exemplars/bound.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "engine/algorithms/exemplars/shortlists.h"
#include "engine/constraints/budget.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {
namespace {

// The most similarities to keep for each point.
std::size_t links_for_bound(std::size_t points, Care care) {
  const std::size_t in_all = care == Care::thorough ? 32'000'000 : 1'500'000;
  return std::min(points + 1, std::max<std::size_t>(128, in_all / (points + 1)));
}

// An allowed set. Under a budget it may hold a part of one element.
struct Load {
  std::vector<Slot> slots;
  double part_of_last = 1;

  [[nodiscard]] double part(std::size_t i) const {
    return i + 1 == slots.size() ? part_of_last : 1;
  }
  [[nodiscard]] double added_to(double sum, const std::vector<double>& weights) const {
    for (std::size_t i = 0; i < slots.size(); ++i) sum += part(i) * weights[index(slots[i])];
    return sum;
  }
};

Load heaviest_at(const Knapsack& knapsack, const View& ground, std::vector<Slot> slots,
                 const std::vector<double>& weights) {
  std::vector<double> rates(weights.size());
  for (const Slot slot : slots)
    rates[index(slot)] = knapsack.rate(weights[index(slot)], ground.size_of(slot));
  std::erase_if(slots, [&](Slot slot) { return ground.size_of(slot) > knapsack.budget; });
  Load load;
  double left = knapsack.total;
  for (const Slot slot : best_of(slots, rates, SIZE_MAX)) {
    const double cost = knapsack.cost(ground.size_of(slot));
    load.slots.push_back(slot);
    if (cost > left) return {std::move(load.slots), left / cost};
    left -= cost;
  }
  return load;
}

// No allowed set is heavier than this.
Load heaviest_allowed(Catalogue& catalogue, const std::vector<double>& weights) {
  std::vector<Slot> slots;
  for (const Slot slot : catalogue.candidates) {
    if (weights[index(slot)] > 0) slots.push_back(slot);
  }
  const Constraint& constraint = catalogue.constraint();
  std::optional<Load> lightest;
  for (const Knapsack& knapsack : knapsacks_of(constraint)) {
    Load load = heaviest_at(knapsack, catalogue.context.ground, slots, weights);
    if (!lightest || load.added_to(0, weights) < lightest->added_to(0, weights))
      lightest = std::move(load);
  }
  if (lightest) return *lightest;
  // A matroid may pass over any number of them.
  const std::size_t count = needs_matroid(constraint) ? SIZE_MAX : constraint.k.value_or(SIZE_MAX);
  return {catalogue.first_allowed(best_of(slots, weights, count), SIZE_MAX)};
}

std::vector<double> scores_of(const Catalogue& catalogue) {
  std::vector<double> scores(catalogue.size());
  for (const Slot slot : catalogue.all) scores[index(slot)] = catalogue.score(slot);
  return scores;
}

// The sum over the points of the most that a similarity to them can be.
double most_similarity(const Catalogue& catalogue) {
  const Points& points = catalogue.points;
  double longest = 0;
  for (const Slot slot : catalogue.all) longest = std::max(longest, points.length(slot));
  double sum = 0;
  for (const Slot slot : catalogue.all) {
    sum += std::isinf(points.cap(slot)) ? points.length(slot) * longest : points.cap(slot);
  }
  return sum;
}

class Prices {
 public:
  // A point's cutoff is its similarity to its third exemplar, or higher if its list would be too
  // long.
  Prices(Catalogue& catalogue, std::span<const Slot> chosen, Care care)
      : catalogue_(catalogue), points_(catalogue.size()) {
    const Precision precision = catalogue.sketch_quality(chosen.size()).for_ceilings;
    const Nearest nearest(Panel(catalogue.points, precision, chosen), catalogue.all, 3,
                          catalogue.workers);
    const Panel everything(catalogue.points, precision, catalogue.all);
    const std::size_t most = links_for_bound(catalogue.size(), care);
    const auto list = [&](Piece piece) {
      const auto rows = std::span(catalogue.all).subspan(piece.begin, piece.size());
      Shortlists lists(rows.size(), most);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        lists.set_cutoff(row,
                         std::max(nearest.of(rows[row])[2].similarity, catalogue.floor(rows[row])));
      }
      everything.sweep(rows, Reading::ceiling, [&](auto row, auto first, auto readings) {
        lists.offer(row, first, readings);
      });
      for (std::size_t row = 0; row < rows.size(); ++row) {
        const std::span<Link> links = lists.take(row);
        const auto near = nearest.of(rows[row]);
        set_up(rows[row], links, lists.cutoff(row), near[0].similarity);
      }
    };
    catalogue.workers.run(catalogue.size(), 192, list, "certifying");
  }

  [[nodiscard]] std::size_t links() const {
    std::size_t count = 0;
    for (const Point& point : points_) count += point.links.size();
    return count;
  }

  // Returns the bound at the present prices, and notes which way each would lower it.
  double evaluate() {
    const std::size_t piece_size = std::max<std::size_t>(4096, Workers::pieces(points_.size(), 8));
    parts_.resize(Workers::pieces(points_.size(), piece_size));
    catalogue_.workers.run(points_.size(), piece_size, [&](Piece piece) {
      std::vector<double>& weights = parts_[piece.number];
      weights.assign(points_.size(), 0);
      for (const Point& point : std::span(points_).subspan(piece.begin, piece.size())) {
        for (const Link& link : point.links) {
          if (link.similarity <= point.price) break;
          weights[link.place] += link.similarity - point.price;
        }
      }
    });
    std::vector<double> weights = scores_of(catalogue_);
    for (const std::vector<double>& part : parts_) {
      std::ranges::transform(weights, part, weights.begin(), std::plus());
    }
    double bound = 0;
    for (const Point& point : points_) bound += point.price;
    const Load heaviest = heaviest_allowed(catalogue_, weights);
    bound = heaviest.added_to(bound, weights) - catalogue_.sum_of_floors();
    std::vector<float> parts(points_.size());
    for (std::size_t i = 0; i < heaviest.slots.size(); ++i) {
      parts[index(heaviest.slots[i])] = static_cast<float>(heaviest.part(i));
    }
    // A point that several of the heaviest serve is too cheap, and one that none serves too dear.
    catalogue_.workers.run(points_.size(), piece_size, [&](Piece piece) {
      for (Point& point : std::span(points_).subspan(piece.begin, piece.size())) {
        float served = 0;
        for (const Link& link : point.links) {
          if (link.similarity <= point.price) break;
          served += parts[link.place];
        }
        point.drift += 0.3 * (served - 1 - point.drift);
      }
    });
    return bound;
  }

  // Moves the prices as far as would lower the bound by `amount` if it were linear.
  void step(double amount) {
    double squares = 0;
    for (const Point& point : points_) {
      if (point.drift > 0 || point.price > point.cutoff) squares += point.drift * point.drift;
    }
    if (squares == 0) return;
    for (Point& point : points_)
      point.price = point.within_range(point.price + amount / squares * point.drift);
  }

 private:
  struct Point {
    std::vector<Link> links;  // Every similarity above the cutoff, the largest first.
    double cutoff = 0;
    double price = 0;
    double drift = 0;  // The recent subgradients, averaged.

    [[nodiscard]] double within_range(double wanted) const {
      return links.empty() ? cutoff : std::clamp<double>(wanted, cutoff, links.front().similarity);
    }
  };

  void set_up(Slot slot, std::span<Link> links, float cutoff, double price) {
    measure_links(catalogue_.points, slot, links);
    Point& point = points_[index(slot)];
    point.cutoff = std::max(std::min(cutoff, catalogue_.points.cap(slot)), catalogue_.floor(slot));
    const auto end = std::remove_if(links.begin(), links.end(), [&](const Link& link) {
      return link.similarity <= point.cutoff;
    });
    point.links.assign(links.begin(), end);
    std::ranges::sort(point.links, std::greater(), &Link::similarity);
    point.price = point.within_range(price);
  }

  Catalogue& catalogue_;
  std::vector<Point> points_;
  std::vector<std::vector<double>> parts_;  // The weights from each piece of the points.
};

}  // namespace

double loose_bound(Catalogue& catalogue) {
  const std::vector<double> scores = scores_of(catalogue);
  const double most = std::max(0.0, most_similarity(catalogue) - catalogue.sum_of_floors());
  return with_rounding(catalogue, heaviest_allowed(catalogue, scores).added_to(most, scores));
}

double with_rounding(const Catalogue& catalogue, double bound) {
  const bool has_costs = catalogue.context.problem.costs;
  const double magnitude = has_costs ? std::max(bound, most_similarity(catalogue)) : bound;
  return bound + 0x1p-23 * (magnitude + catalogue.sum_of_floors());
}

double bytes_to_certify(Shape shape) {
  const std::size_t each =
      192 + shape.dimensions + sizeof(Link) * links_for_bound(shape.count, Care::thorough);
  return static_cast<double>(shape.count) * static_cast<double>(each);
}

double tight_bound(Catalogue& catalogue, std::span<const Slot> chosen, double value, double known,
                   Care care) {
  constexpr std::size_t patience = 5;  // Steps with no new low, after which they get shorter.
  const auto is_tight = [&](double bound) { return bound <= value * (1 + 1e-6); };
  double least = known;
  if (is_tight(least)) return least;
  Prices prices(catalogue, chosen, care);
  const std::size_t affordable = 40'000'000 / (prices.links() + 1);
  const std::size_t steps =
      care == Care::thorough ? 120 : std::clamp<std::size_t>(affordable, 30, 120);
  double pace = 0.3;
  for (std::size_t step = 0, idle = 0; step < steps && !is_tight(least); ++step) {
    catalogue.workers.monitor.report("tightening", step, steps);
    const double bound = prices.evaluate();
    idle = bound < least ? 0 : idle + 1;
    least = std::min(least, bound);
    if (idle > 0 && idle % patience == 0) pace *= 0.6;
    prices.step(pace * (least - value));
  }
  return std::min(known, with_rounding(catalogue, least));
}

}  // namespace dynsub::engine
