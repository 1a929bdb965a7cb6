// Each point knows its best two exemplars, and each exemplar the loss if it left. One pass over a
// candidate's links then values its swap with every exemplar, as in FasterPAM (Schubert and
// Rousseeuw 2021).

#include "engine/algorithms/exemplars/swap_search.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/algorithms/exemplars/swaps.h"
#include "engine/numeric/elementary.h"

namespace dynsub::engine {
namespace {

class SwapSearch {
 public:
  SwapSearch(Catalogue& catalogue, const Graph& graph, std::size_t chosen)
      : catalogue_(catalogue),
        graph_(graph),
        weight_(static_cast<double>(catalogue.size()) / static_cast<double>(graph.points())),
        seats_(catalogue.context),
        points_(graph.points()),
        losses_(count() + 1),
        reliefs_(count() + 1),
        is_chosen_(count()),
        is_touched_(count() + 1),
        numbers_(catalogue.size()) {
    for (std::uint32_t i = 0; i < count(); ++i) numbers_[index(slot(i))] = i;
    for (std::size_t i = 0; i < points_.size(); ++i) points_[i] = unserved(i);
    for (std::uint32_t i = 0; i < chosen; ++i) add(i);
    update_worths();
  }

  // Gives every candidate a trial. A move must win more than `least()`.
  template <class Least>
  void pass(std::span<const Slot> order, Least least) {
    for (std::size_t i = 0; i < order.size(); ++i) {
      if (i % 1024 == 0) catalogue_.workers.tell_again();
      const std::uint32_t candidate = numbers_[index(order[i])];
      if (is_chosen_[candidate] != 0) continue;
      const std::optional<Move> move = trial(candidate, least());
      if (!move) continue;
      add(candidate);
      if (move->out != no_slot) remove(numbers_[index(move->out)]);
      update_worths();
    }
    for (auto weakest = seats_.weakest(); weakest && weakest->cost < 0;
         weakest = seats_.weakest()) {
      remove(numbers_[index(weakest->exemplar)]);
      update_worths();
    }
  }

  void loosen_quotas() { seats_.loosen_quotas(); }
  void restore_quotas() {
    for (const Slot surplus : seats_.restore_quotas()) remove(numbers_[index(surplus)]);
    update_worths();
  }

  [[nodiscard]] std::vector<Slot> chosen() const {
    std::vector<Slot> slots;
    for (std::uint32_t i = 0; i < count(); ++i) {
      if (is_chosen_[i] != 0) slots.push_back(slot(i));
    }
    return slots;
  }

  [[nodiscard]] double value() const {
    double sum = 0;
    for (const Point& point : points_) sum += point.best;
    sum *= weight_;
    for (const Slot slot : chosen()) sum += catalogue_.score(slot);
    return sum;
  }

  [[nodiscard]] double loss() const {
    double sum = 0;
    for (const Point& point : points_) sum += point.best - point.second;
    return weight_ * sum;
  }

 private:
  struct Point {
    float best;
    float second;
    std::uint32_t best_by;
    std::uint32_t second_by;
  };

  [[nodiscard]] std::size_t count() const { return graph_.candidates().size(); }
  [[nodiscard]] std::uint32_t nobody() const { return static_cast<std::uint32_t>(count()); }
  [[nodiscard]] Slot slot(std::uint32_t candidate) const { return graph_.candidates()[candidate]; }
  [[nodiscard]] Point unserved(std::size_t point) const {
    return {graph_.floor(point), graph_.floor(point), nobody(), nobody()};
  }
  [[nodiscard]] double worth(std::uint32_t exemplar, double relief = 0) const {
    return weight_ * std::max(0.0, losses_[exemplar] - relief) + catalogue_.score(slot(exemplar));
  }

  std::optional<Move> trial(std::uint32_t candidate, double least) {
    ++catalogue_.context.counters.queries;
    const auto links = graph_.of_candidate(candidate);
    if (reached_.size() < links.size()) {
      reached_.resize(links.size());
      neighbours_.resize(links.size());
    }
    // Both loops write each entry and count only those to keep, which spares a branch that would
    // often be mispredicted.
    std::size_t reached = 0;
    for (const Link& link : links) {
      reached_[reached] = link;
      reached += link.similarity > points_[link.place].second ? 1U : 0U;
    }
    double gain = 0;
    std::size_t relieved = 0;
    for (const Link& link : std::span(reached_).first(reached)) {
      const Point& point = points_[link.place];
      const float taken = std::min(link.similarity, point.best);
      gain += link.similarity - taken;
      neighbours_[relieved] = point.best_by;
      relieved += reliefs_[point.best_by] == 0 ? 1U : 0U;
      reliefs_[point.best_by] += taken - point.second;
    }
    gain = weight_ * gain + catalogue_.score(slot(candidate));
    nearby_.clear();
    for (const std::uint32_t exemplar : std::span(neighbours_).first(relieved)) {
      const double relief = std::exchange(reliefs_[exemplar], 0);
      if (relief == 0) continue;
      const double cost = worth(exemplar, relief);
      if (gain - cost > least) nearby_.push_back({slot(exemplar), cost});
    }
    return seats_.best_move(slot(candidate), gain, nearby_,
                            gain > 0 ? least : std::max(least, 0.0));
  }

  void add(std::uint32_t candidate) {
    is_chosen_[candidate] = 1;
    losses_[candidate] = 0;
    seats_.add(slot(candidate), index(slot(candidate)), worth(candidate));
    for (const Link& link : graph_.of_candidate(candidate)) {
      Point& point = points_[link.place];
      if (link.similarity <= point.second) continue;
      book(point, -1);
      offer(point, candidate, link.similarity);
      book(point, 1);
    }
  }

  void remove(std::uint32_t exemplar) {
    is_chosen_[exemplar] = 0;
    seats_.remove(slot(exemplar));
    for (const Link& link : graph_.of_candidate(exemplar)) {
      Point& point = points_[link.place];
      if (point.best_by != exemplar && point.second_by != exemplar) continue;
      book(point, -1);
      point = unserved(link.place);
      for (const Link& other : graph_.of_point(link.place)) {
        if (is_chosen_[other.place] != 0) offer(point, other.place, other.similarity);
      }
      book(point, 1);
    }
  }

  static void offer(Point& point, std::uint32_t exemplar, float similarity) {
    if (similarity > point.best) {
      point = {similarity, point.best, exemplar, point.best_by};
    } else if (similarity > point.second) {
      point.second = similarity;
      point.second_by = exemplar;
    }
  }

  void book(const Point& point, double sign) {
    losses_[point.best_by] += sign * (point.best - point.second);
    if (std::exchange(is_touched_[point.best_by], 1) == 0) touched_.push_back(point.best_by);
  }

  void update_worths() {
    for (const std::uint32_t exemplar : touched_) {
      is_touched_[exemplar] = 0;
      if (exemplar != nobody() && is_chosen_[exemplar] != 0)
        seats_.set_worth(slot(exemplar), worth(exemplar));
    }
    touched_.clear();
  }

  // A candidate goes by its number in the graph.
  Catalogue& catalogue_;
  const Graph& graph_;
  double weight_;  // The points that a sampled one stands for.
  Seats seats_;
  std::vector<Point> points_;
  std::vector<double> losses_;
  std::vector<double> reliefs_;  // During a trial: how much of each loss the candidate makes good.
  std::vector<std::uint8_t> is_chosen_;
  std::vector<std::uint8_t> is_touched_;  // Its loss has changed since `update_worths`.
  std::vector<std::uint32_t> touched_;
  std::vector<std::uint32_t> numbers_;  // By slot.
  std::vector<Link> reached_;
  std::vector<std::uint32_t> neighbours_;
  std::vector<Departure> nearby_;
};

}  // namespace

std::vector<Slot> search_by_swaps(Catalogue& catalogue, const Graph& graph, std::size_t chosen,
                                  std::size_t warm_passes, bool may_exceed_quotas, Random& random) {
  constexpr double first_heat = 0.03;  // In mean losses.
  constexpr int most_cold_passes = 6;
  SwapSearch search(catalogue, graph, chosen);
  const std::vector<Slot> start = search.chosen();
  const double start_value = search.value();
  std::vector<Slot> order(graph.candidates().begin(), graph.candidates().end());
  const double mean_loss = search.loss() / static_cast<double>(std::max<std::size_t>(chosen, 1));
  if (may_exceed_quotas) search.loosen_quotas();
  for (std::size_t left = warm_passes; left > 0; --left) {
    const double heat =
        first_heat * mean_loss * static_cast<double>(left) / static_cast<double>(warm_passes);
    search.pass(order, [&] { return heat * portable_log(1 - random.unit()); });
  }
  search.restore_quotas();
  for (int pass = 0; pass < most_cold_passes; ++pass) {
    const double before = search.value();
    random.shuffle(order);
    search.pass(order, [&] { return 1e-6 * mean_loss; });
    if (search.value() - before <= 0.005 * search.loss()) break;
  }
  return search.value() > start_value ? search.chosen() : start;
}

}  // namespace dynsub::engine
