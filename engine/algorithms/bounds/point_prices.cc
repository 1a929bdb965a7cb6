#include "engine/algorithms/bounds/point_prices.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/algorithms/bounds/proof.h"

namespace dynsub::engine {

std::size_t PointPrices::most_matches(std::size_t points, Care care) {
  const std::size_t in_all = care == Care::thorough ? 32'000'000 : 1'500'000;
  return std::max<std::size_t>(128, in_all / (points + 1));
}

void PointPrices::Point::set_price(double wanted) {
  price = matches.empty() ? cutoff : std::clamp<double>(wanted, cutoff, matches.front().similarity);
}

void PointPrices::set(std::size_t number, std::span<const Match> matches, float cutoff, float floor,
                      double price) {
  Point& point = points_[number];
  point.floor = floor;
  point.cutoff = std::max(cutoff, floor);
  const auto counts = [&](const Match& match) { return match.similarity > point.cutoff; };
  point.matches.reserve(std::ranges::count_if(matches, counts));
  std::ranges::copy_if(matches, std::back_inserter(point.matches), counts);
  std::ranges::sort(point.matches, {},
                    [](const Match& match) { return std::pair(-match.similarity, match.place); });
  point.set_price(price);
}

double PointPrices::tighten(double value, double enough, Care care) {
  constexpr std::size_t most_steps = 120;
  std::size_t matches = 1;
  for (const Point& point : points_) matches += point.matches.size();
  const std::size_t affordable = std::clamp<std::size_t>(40'000'000 / matches, 30, most_steps);
  const Descent descent{.steps = care == Care::thorough ? most_steps : affordable,
                        .value = value,
                        .enough = enough,
                        .pace = 0.3};
  return descend(*this, descent, workers_.monitor);
}

std::size_t PointPrices::piece_size() const {
  return std::max<std::size_t>(4096, Workers::pieces(points_.size(), 8));
}

double PointPrices::evaluate() {
  sums_.resize(Workers::pieces(points_.size(), piece_size()));
  workers_.run(points_.size(), piece_size(), [&](Piece piece) {
    std::vector<double>& sums = sums_[piece.number];
    sums.assign(elements_.size(), 0);
    for (const Point& point : std::span(points_).subspan(piece.begin, piece.size())) {
      for (const Match& match : point.matches) {
        if (match.similarity <= point.price) break;
        sums[match.place] += match.similarity - point.price;
      }
    }
  });
  std::vector<Ranked> worths;
  worths.reserve(elements_.size());
  for (std::size_t place = 0; place < elements_.size(); ++place) {
    if (context_.ground.is_given(elements_[place])) continue;
    worths.push_back({context_.score(elements_[place]), place, elements_[place]});
    for (const std::vector<double>& sums : sums_) worths.back().gain += sums[place];
  }
  const Load load = heaviest_allowed(context_, std::move(worths));
  parts_.assign(elements_.size(), 0);
  for (std::size_t i = 0; i < load.members.size(); ++i)
    parts_[load.members[i].precedence] = static_cast<float>(load.part(i));
  double bound = load.proof.bound();
  for (const Point& point : points_) bound += point.price - point.floor;
  return bound;
}

bool PointPrices::step(double amount) {
  workers_.run(points_.size(), piece_size(), [&](Piece piece) {
    for (Point& point : std::span(points_).subspan(piece.begin, piece.size())) {
      float servers = 0;
      for (const Match& match : point.matches) {
        if (match.similarity <= point.price) break;
        servers += parts_[match.place];
      }
      point.direction += turn * (servers - 1 - point.direction);
    }
  });
  double squares = 0;
  for (const Point& point : points_) {
    if (point.direction > 0 || point.price > point.cutoff)
      squares += point.direction * point.direction;
  }
  if (squares == 0) return false;
  for (Point& point : points_) point.set_price(point.price + amount / squares * point.direction);
  return true;
}

}  // namespace dynsub::engine
