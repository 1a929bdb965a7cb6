#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/parts/instance.h"
#include "engine/algorithms/parts/published.h"
#include "engine/context.h"

namespace dynsub::engine {

/// A guess of the optimum, and the least gain that counts under it.
struct Guess {
  double optimum;
  double threshold;
};

/// Runs one instance for each guess (1+ε)^i of the optimum, and reports the best. An element joins
/// only the guesses whose range holds its singleton value, which are O(log(k)/ε). An instance is
/// made when its first element comes, and dropped when its last one goes.
class Ladder : public Algorithm {
 public:
  struct Rules {
    /// A guess takes singleton values from guess / divisor, its threshold, to guess × headroom.
    double divisor;
    double headroom;
    double ratio;
    std::function<std::unique_ptr<Instance>(Guess)> make;
  };

  Ladder(Context& context, Rules rules);

  void insert(Slot slot) override;
  void erase(Slot slot) override;
  std::size_t publish() override;

  [[nodiscard]] std::vector<Slot> selection() const override { return published_.slots(); }
  [[nodiscard]] double value() const override { return value_; }
  [[nodiscard]] std::optional<double> guarantee() const override { return rules_.ratio; }

  void transfer(const Archive& archive) override;
  void describe(Structure& structure) const override;
  void check_invariants() const override;

 protected:
  /// Drops every instance, and goes on with another divisor.
  void restart(double divisor);

 private:
  struct Range {
    int first;
    int end;
  };

  [[nodiscard]] Range rungs_for(double singleton) const;
  [[nodiscard]] Guess guess(int rung) const;
  [[nodiscard]] double threshold(double optimum) const;
  bool extend_up() const;
  bool extend_down() const;

  Context& context_;
  Rules rules_;
  std::map<int, std::unique_ptr<Instance>> instances_;
  Published published_;
  double value_ = 0;

  // The guesses from rung `lowest_` on. They come from repeated multiplication, because `pow`
  // gives different last bits on different processors.
  mutable std::deque<double> grid_{1};
  mutable int lowest_ = 0;
};

/// The usual ladder for a monotone objective: τ = γ/2k, which proves (1−ε)/2.
template <class InstanceType>
std::unique_ptr<Algorithm> make_halving_ladder(Context& context, std::optional<double> ratio = {}) {
  const auto make = [&context](Guess guess) {
    return std::make_unique<InstanceType>(context, guess);
  };
  return std::make_unique<Ladder>(
      context, Ladder::Rules{.divisor = 2 * static_cast<double>(context.k()),
                             .headroom = 1,
                             .ratio = ratio.value_or((1 - context.problem.epsilon) / 2),
                             .make = make});
}

}  // namespace dynsub::engine
