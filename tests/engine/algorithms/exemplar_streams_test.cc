// Streams that users really have, on which live exemplars must stay as good as a fresh solve, for
// work that does not grow with the collection.

#include <algorithm>
#include <array>
#include <cmath>

#include "dynsub/select.h"
#include "engine/core/core.h"
#include "tests/support/support.h"
#include "tests/support/vectors.h"

namespace dynsub::test {
namespace {

enum class Habit { labelling, showing, sorted, bursts, rising_scores };
constexpr std::array every_habit{Habit::labelling, Habit::showing, Habit::sorted, Habit::bursts,
                                 Habit::rising_scores};

struct Feature {
  Problem problem;
  double scores = 0;  // The scale of a heavy tail, for each element of the collection.
  CloudShape shape{.dimensions = 8, .centres = 40};
  bool has_weights = false;
};

std::vector<Feature> every_feature() {
  const auto under = [](const Constraint& constraint, const Similarity& similarity = cosine()) {
    return Problem{.objective = facility_location({}, similarity), .constraint = constraint};
  };
  Problem asked = under(at_most(10));
  asked.query = {std::vector<float>(8, 1)};
  asked.relevance = 100;
  return {{under(at_most(10))},
          {under(at_most(10)), 1e-3},
          {.problem = under(at_most(10)), .has_weights = true},
          {{medoids(), at_most(10)}},
          {asked},
          {under(per_group(3))},
          {under(per_group(3)), 1e-3},
          {under({.k = 10, .at_least = {{"r", 3}, {"s", 3}}})},
          {under(within_budget(6))},
          {under(within_budget(6)), 1e-3},
          {under(at_most(10), rbf(0.3)), 0, {.dimensions = 8, .centres = 40, .offset = 300}},
          {under(at_most(40), dot()), 0, {.dimensions = 2, .centres = 40}},
          {under(at_most(10)), 0, {.dimensions = 8, .centres = 4, .spread = 0.003}}};
}

class ExemplarStream {
 public:
  ExemplarStream(const Feature& feature, Habit habit, std::size_t size)
      : core_(feature.problem), size_(size) {
    CloudShape shape = feature.shape;
    shape.count = 2 * size;
    elements_ = cloud(flag("seed", 1), shape);
    if (habit == Habit::sorted || habit == Habit::bursts) {
      std::ranges::sort(elements_, {},
                        [](const Element& one) { return std::pair(one.vector, one.id); });
    }
    Dice dice(flag("seed", 1));
    for (std::size_t i = 0; i < elements_.size(); ++i) {
      Element& element = elements_[i];
      element.expires = i;
      if (feature.has_weights) element.weight = 1 / std::sqrt(1 - dice.unit());
      element.size = 0.3 + 2 * dice.unit();
      element.score = habit == Habit::rising_scores
                          ? static_cast<double>(i)
                          : feature.scores * static_cast<double>(size) / std::sqrt(1 - dice.unit());
      if (habit == Habit::sorted) element.group = std::string(1, "pqrs"[i * 4 / size % 4]);
    }
    insert_up_to(size);
    for (std::size_t round = 1; round <= rounds; ++round) go_through(habit, round);
  }

  [[nodiscard]] double work_an_update() const {
    return static_cast<double>(core_.selector().work()) / static_cast<double>(core_.log().sequence);
  }
  [[nodiscard]] double worst_share() const { return worst_share_; }

 private:
  static constexpr std::size_t rounds = 3;

  void go_through(Habit habit, std::size_t round) {
    if (habit == Habit::labelling || habit == Habit::showing) {
      for (const std::string& id : core_.selector().solution().ids) {
        Element taken = collection_.live.at(id);
        taken.given = true;
        habit == Habit::labelling ? apply(Insert{taken}) : apply(Erase{id});
      }
      return compare();
    }
    const std::size_t end = size_ + round * size_ / rounds;
    while (inserted_ < end) {
      const std::size_t next = habit == Habit::bursts ? end : inserted_ + 1;
      apply(Expire{static_cast<std::int64_t>(next - size_ - 1)});
      if (habit == Habit::bursts) compare();
      insert_up_to(next);
    }
    compare();
  }

  void insert_up_to(std::size_t end) {
    while (inserted_ < end) apply(Insert{elements_[inserted_++]});
  }

  void apply(const Update& update) {
    core_.apply({&update, 1});
    if (const auto* expiry = std::get_if<Expire>(&update)) {
      for (; std::cmp_less_equal(expired_, expiry->time); ++expired_)
        collection_.apply(Erase{elements_[expired_].id});
    } else {
      collection_.apply(update);
    }
  }

  void compare() {
    const double fresh = select(core_.problem(), collection_.all()).solution.value;
    const double kept = core_.selector().solution().value;
    // Once all that matters is given, the rest is rounding.
    if (std::abs(fresh) > 1e-4 * static_cast<double>(size_))
      worst_share_ = std::min(worst_share_, 1 - (fresh - kept) / std::abs(fresh));
  }

  engine::Core core_;
  Collection collection_;
  std::vector<Element> elements_;
  std::size_t size_;
  std::size_t inserted_ = 0;
  std::size_t expired_ = 0;
  double worst_share_ = 1;
};

}  // namespace

// Each feature meets two habits, in turn. With `--all=1 --size=4`, all of them at larger sizes.
TEST_CASE("live exemplars keep up with a fresh solve, for the same work in a larger collection") {
  constexpr double half_the_allowance = 1024;  // A fixed rate, which small clusters are spared.
  const std::size_t size = 600 * flag("size", 1);
  std::size_t turn = flag("seed", 1);
  std::size_t count = 0;
  for (const Feature& feature : every_feature()) {
    for (std::size_t i = 0; i < (flag("all", 0) == 0 ? 2 : every_habit.size()); ++i) {
      const Habit habit = every_habit.at(++turn % every_habit.size());
      if (++count % (one_in() == 1 ? 1 : 2 * one_in() + 1) != 0) continue;
      INFO(describe(feature.problem), "scores ", feature.scores, ", spread ", feature.shape.spread);
      CAPTURE(habit);
      const ExemplarStream small(feature, habit, size);
      const ExemplarStream large(feature, habit, 4 * size);
      CHECK(small.worst_share() >= 0.95);
      CHECK(large.worst_share() >= 0.95);
      CHECK(large.work_an_update() <= 2 * small.work_an_update() + half_the_allowance);
    }
  }
}

}  // namespace dynsub::test
