#pragma once

#include <cstddef>

#include "engine/base/monitor.h"

// Coverage and facility location are one function: each item, or point, x counts with the largest
// weight w_ex that a chosen element e gives it. Give x any *price* u_x ≥ 0. Its part in the value
// is at most u_x plus the members' max(0, w_ex − u_x). So
//
//     OPT ≤ Σ u_x + the heaviest allowed set, where e is worth score_e + Σ_x max(0, w_ex − u_x).
//
// That is the Lagrangian bound of Cornuéjols, Fisher and Nemhauser (1977), and at the best prices
// it is the linear program's. What the given elements give x is taken off its price in the sum.

namespace dynsub::engine {

/// That bound, as a function of the prices.
class Dual {
 public:
  virtual ~Dual() = default;

  /// The bound at the present prices.
  virtual double evaluate() = 0;
  /// Says that the last evaluation is the lowest so far.
  virtual void keep() {}
  /// Moves the prices from there, as far as would lower the bound by `amount` if it were linear.
  /// Returns false if no price can move.
  virtual bool step(double amount) = 0;

 protected:
  /// An item that several of the heaviest serve is too cheap, and one that none serves too dear.
  /// Each such verdict turns its direction only by this share, which keeps it from zigzagging.
  static constexpr float turn = 0.3F;
};

struct Descent {
  std::size_t steps = 0;
  double value = 0;   ///< Of a good selection. Each step aims at it.
  double enough = 0;  ///< It ends at a bound that is no higher than this.
  double pace = 0;    ///< The share of the gap that the first steps try to close.
};

/// Subgradient steps of Polyak's length. Returns the lowest bound that it saw.
double descend(Dual& dual, Descent descent, Monitor monitor);

}  // namespace dynsub::engine
