#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/parts/instance.h"
#include "engine/algorithms/parts/published.h"

namespace dynsub::engine {

/// A guess of the optimum, and the least gain that counts under it.
struct Guess {
  double optimum;
  double threshold;
};

/// Runs one instance for each guess (1+ε)^i of the optimum, and reports the best. An element joins
/// only the guesses whose range holds its singleton value, which are O(log(k)/ε). An instance is
/// made when its first element comes, and dropped when its last one goes.
///
/// The optimum is at least the best value found, so a guess below value/(1+ε) is not the one that
/// proves the ratio. Such guesses hold most of the elements, and may be put to *sleep*: dropped,
/// and built again when the value has fallen. A guess sleeps only once it has been of no use for n
/// updates, which pay for waking it.
class Ladder : public Algorithm {
 public:
  struct Rules {
    /// A guess takes singleton values from guess / divisor, its threshold, to guess × headroom.
    double divisor;
    double headroom;
    double ratio;
    std::function<std::unique_ptr<Instance>(Guess)> make;
    /// Only if the ratio holds whatever the coins, since the coins decide when a guess starts anew.
    bool may_sleep = false;
    bool is_ratio_expected = false;
  };

  Ladder(Context& context, Rules rules);

  void insert(Slot slot) override;
  void erase(Slot slot) override;
  Moved publish() override;

  [[nodiscard]] std::vector<Slot> selection() const override { return published_.slots(); }
  [[nodiscard]] double value() const override { return value_; }
  [[nodiscard]] std::optional<double> guarantee() const override { return rules_.ratio; }
  [[nodiscard]] bool is_guarantee_expected() const override { return rules_.is_ratio_expected; }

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

  // The rungs below `first_awake` sleep. At the end of each period it rises to the lowest one
  // needed.
  struct Sleep {
    int first_awake = std::numeric_limits<int>::min();
    double least_value = 0;  // In this period.
    std::size_t period_left = 0;
    int wakings = 0;  // In this period.

    template <class Fields>
    void fields(Fields& each) {
      each(first_awake, least_value, period_left, wakings);
    }
  };

  void insert_into(Range range, Slot slot);
  const Instance* find_best();
  bool wake_if_needed();
  void sleep_below(int rung);
  void sleep_if_due();
  [[nodiscard]] int lowest_needed(double value, int margin) const;
  [[nodiscard]] Range awake_rungs_for(Slot slot) const;
  /// Whether the element is too small for every guess that is awake.
  [[nodiscard]] bool is_too_small(Slot slot) const {
    return context_.singleton(slot) < least_awake_threshold_;
  }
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
  bool is_touched_ = false;  // Whether an instance has changed in this update.
  Sleep sleep_;
  double least_awake_threshold_ = 0;  // Spares most elements the search for their rungs.

  // The guesses from rung `lowest_` on. They come from repeated multiplication, because `pow`
  // gives different last bits on different processors.
  mutable std::deque<double> grid_{1};
  mutable int lowest_ = 0;
};

enum class LowGuesses { run, sleep };

/// The usual ladder for a monotone objective: τ = γ/2k, which proves (1−ε)/2 for certain, unless
/// the instances reach only some other ratio, and that in expectation.
template <class InstanceType>
std::unique_ptr<Algorithm> make_halving_ladder(Context& context, LowGuesses low,
                                               std::optional<double> expected_ratio = {}) {
  const auto make = [&context](Guess guess) {
    return std::make_unique<InstanceType>(context, guess);
  };
  return std::make_unique<Ladder>(
      context, Ladder::Rules{.divisor = 2 * static_cast<double>(context.k()),
                             .headroom = 1,
                             .ratio = expected_ratio.value_or((1 - context.problem.epsilon) / 2),
                             .make = make,
                             .may_sleep = low == LowGuesses::sleep,
                             .is_ratio_expected = expected_ratio.has_value()});
}

}  // namespace dynsub::engine
