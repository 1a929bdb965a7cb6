#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/algorithms/bounds/proof.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/greedy/lazy_queue.h"
#include "engine/algorithms/greedy/ranking.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {

struct GreedySolve {
  std::vector<Slot> chosen;
  double value = 0;
  /// The heaviest independent set under f(· | chosen): the next best candidates.
  std::vector<Ranked> runners_up;
  /// The tightest of the bounds that the solve has proven on its way.
  Proof proof;
  /// See work.h.
  double work = 0;
  /// How many entries of the ranking it took.
  std::size_t reads = 0;
};

/// Lazy greedy from scratch (Minoux 1978), in as many turns as the caller likes. It stops when no
/// allowed element gains anything, and then gives each group its minimum.
///
/// Between turns the ranking must gain no element, and may lose any that the solve does not hold.
/// The result is then true of those that are left. The given elements must stay as they are.
class LazyGreedy {
 public:
  /// The chain must be empty, and is left so. It keeps its memory for the next solve. `monitor` is
  /// told the number chosen so far, every few queries.
  LazyGreedy(Context& context, const Ranking& ranking, Chain& chain, const Monitor& monitor = {});
  LazyGreedy(const LazyGreedy&) = delete;
  LazyGreedy& operator=(const LazyGreedy&) = delete;

  /// Where every element fits and none can do harm, the order of choosing does not matter. This
  /// lets such a solve give that order up, once equal gains have made it dear to find.
  void allow_any_order();

  /// Goes on for about so many heap operations. Returns the solve, once it has ended.
  std::optional<GreedySolve> take_turn(std::uint64_t operations);
  GreedySolve finish() { return take_turn(LazyQueue::no_limit).value(); }
  /// Ends the solve with no result, and returns the work that it took.
  double abandon();

  /// Whether the element is part of the result so far.
  [[nodiscard]] bool holds(Slot slot) const;
  [[nodiscard]] std::size_t saved_words() const { return 5 * queue_.size(); }

  /// Between turns.
  void transfer(const Archive& archive);

 private:
  enum Stage : std::uint8_t { choosing, ranking_the_rest, ranking_all, ended };

  bool rank(std::vector<Ranked>& heaviest, double enough);
  void prove_from_picks();
  void prove_from_singletons();

  Context& context_;
  const Ranking& ranking_;
  Chain& chain_;
  LazyQueue queue_;
  IndependentSet allowed_;  // What the present stage has taken.
  int stage_ = choosing;
  std::vector<double> gains_;
  std::vector<Ranked> heaviest_alone_;
  GreedySolve solve_;
};

/// The share of a monotone optimum that greedy is proven to reach. Under both a budget and a size
/// limit, that holds only until the limit stops it.
[[nodiscard]] double greedy_ratio(const Constraint& constraint);

/// For a monotone objective, the optimum is at most the value of any prefix of greedy's picks plus
/// `capacity` times the next pick's rate. Returns the length and the bound of the best prefix, if
/// its bound is below `least`.
[[nodiscard]] std::optional<std::pair<std::size_t, double>> tightest_prefix(
    std::span<const double> values, std::span<const double> rates, double capacity, double least);

/// Lazy greedy from the elements that `chain` and `allowed` hold, with no proof. Returns the gains.
std::vector<double> extend_greedily(const Ranking& ranking, Chain& chain, IndependentSet& allowed);

}  // namespace dynsub::engine
