#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/bounds/descent.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/parts/match.h"
#include "engine/base/workers.h"

namespace dynsub::engine {

/// A thorough bound keeps more similarities and takes more steps, which matters where there are few
/// exemplars.
enum class Care { quick, thorough };

/// The prices of facility location's points. Each stays above a *cutoff*, so only the similarities
/// above that are kept.
class PointPrices final : public Dual {
 public:
  /// The most similarities to keep for each of so many points.
  [[nodiscard]] static std::size_t most_matches(std::size_t points, Care care);

  /// A match's place is one in `elements`.
  PointPrices(Context& context, std::span<const Slot> elements, std::size_t points,
              Workers& workers)
      : context_(context), elements_(elements), workers_(workers), points_(points) {}

  /// `matches` has every similarity above the cutoff, and `floor` is what the given elements give
  /// the point. Threads may set different points at once.
  void set(std::size_t number, std::span<const Match> matches, float cutoff, float floor,
           double price);

  /// The lowest bound that it finds, given the value of a good selection. It ends at one that is
  /// `enough`.
  [[nodiscard]] double tighten(double value, double enough, Care care);

 private:
  struct Point {
    std::vector<Match> matches;  // The largest first.
    float cutoff = 0;
    float floor = 0;
    double price = 0;
    double direction = 0;

    void set_price(double wanted);
  };

  double evaluate() override;
  bool step(double amount) override;
  [[nodiscard]] std::size_t piece_size() const;

  Context& context_;
  std::span<const Slot> elements_;
  Workers& workers_;
  std::vector<Point> points_;
  std::vector<std::vector<double>> sums_;  // The worths from each piece of the points.
  std::vector<float> parts_;               // Of each element, in the heaviest allowed set.
};

}  // namespace dynsub::engine
