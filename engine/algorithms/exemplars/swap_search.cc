// Each point knows its best two exemplars, and each exemplar the loss if it left. One pass over a
// candidate's matches then values its swap with every exemplar, as in FasterPAM (Schubert and
// Rousseeuw 2021). swaps.h says why the live search stays apart from this one.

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
        weight_(graph.scale()),
        points_(graph.points()),
        losses_(count() + 1),
        reliefs_(count() + 1),
        is_chosen_(count()),
        is_touched_(count() + 1),
        numbers_(catalogue.size()) {
    allowed_ = empty_set(catalogue.constraint());
    for (std::uint32_t i = 0; i < count(); ++i) numbers_[index(slot(i))] = i;
    for (std::size_t i = 0; i < points_.size(); ++i) points_[i] = unserved(i);
    for (std::uint32_t i = 0; i < chosen; ++i) add(i);
    update_ranks();
  }

  // Gives every candidate a trial. A move must win more than `least()`.
  template <class Least>
  void pass(std::span<const Slot> order, Least least) {
    for (std::size_t i = 0; i < order.size(); ++i) {
      if (i % 1024 == 0) catalogue_.workers.monitor.report_again();
      const std::uint32_t candidate = numbers_[index(order[i])];
      if (is_chosen_[candidate] != 0) continue;
      const std::optional<Admission> move = trial(candidate, least());
      if (!move) continue;
      add(candidate);
      if (move->out != no_slot) remove(numbers_[index(move->out)]);
      update_ranks();
    }
    for (Slot out = no_slot; (out = harmful_exemplar(*allowed_)) != no_slot; update_ranks())
      remove(numbers_[index(out)]);
  }

  // Lends each group one place more than its quota, if it has any, while the size stays as it is. A
  // place can then pass from group to group, which no single swap within the quotas could do.
  void loosen_quotas() {
    loose_ = catalogue_.constraint();
    loose_.k = allowed_->members().size();
    const auto raise = [](std::size_t& quota) { quota += quota == 0 || quota == SIZE_MAX ? 0 : 1; };
    if (loose_.per_group) raise(*loose_.per_group);
    for (auto& named : loose_.quotas) raise(named.second);
    const RankedSet& members = allowed_->members();
    const std::vector<Ranked> all(members.begin(), members.end());
    allowed_ = empty_set(loose_);
    allowed_->assign(all);
  }

  // Those that the constraint does not allow beside the stronger ones must leave.
  void restore_quotas() {
    const auto before = std::exchange(allowed_, empty_set(catalogue_.constraint()));
    std::vector<Slot> surplus;
    for (const Ranked& member : before->members())
      allowed_->allows(member.slot) ? allowed_->add(member) : surplus.push_back(member.slot);
    std::ranges::sort(surplus);
    for (const Slot out : surplus) remove(numbers_[index(out)]);
    update_ranks();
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

  // The scale of what swaps can win. Between far clusters, a loss is many times the distance that a
  // better medoid could save.
  [[nodiscard]] double loss() const {
    double sum = 0;
    double distance = 0;
    for (const Point& point : points_) {
      sum += point.best - point.second;
      distance -= point.best;
    }
    return weight_ * (catalogue_.points.kernel().is_distance() ? std::min(sum, distance) : sum);
  }

 private:
  struct Point {
    float best;
    float second;
    std::uint32_t best_by;
    std::uint32_t second_by;
  };

  [[nodiscard]] std::unique_ptr<ExchangeSet> empty_set(const Constraint& constraint) const {
    return std::make_unique<ExchangeSet>(catalogue_.context, ExchangeSet::Use::swap_search,
                                         &constraint);
  }
  [[nodiscard]] std::size_t count() const { return graph_.candidates().size(); }
  [[nodiscard]] std::uint32_t nobody() const { return static_cast<std::uint32_t>(count()); }
  [[nodiscard]] Slot slot(std::uint32_t candidate) const { return graph_.candidates()[candidate]; }
  [[nodiscard]] Point unserved(std::size_t point) const {
    return {graph_.floor(point), graph_.floor(point), nobody(), nobody()};
  }
  [[nodiscard]] double worth(std::uint32_t exemplar, double relief = 0) const {
    return weight_ * std::max(0.0, losses_[exemplar] - relief) + catalogue_.score(slot(exemplar));
  }

  std::optional<Admission> trial(std::uint32_t candidate, double least) {
    ++catalogue_.context.counters.queries;
    const auto matches = graph_.of_candidate(candidate);
    if (reached_.size() < matches.size()) {
      reached_.resize(matches.size());
      neighbours_.resize(matches.size());
    }
    // Both loops write each entry and count only those to keep, which spares a branch that would
    // often be mispredicted.
    std::size_t reached = 0;
    for (const Match& match : matches) {
      reached_[reached] = match;
      reached += match.similarity > points_[match.place].second ? 1U : 0U;
    }
    double gain = 0;
    std::size_t relieved = 0;
    for (const Match& match : std::span(reached_).first(reached)) {
      const Point& point = points_[match.place];
      const float taken = std::min(match.similarity, point.best);
      gain += match.similarity - taken;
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
    return best_move(*allowed_, slot(candidate), gain, nearby_,
                     gain > 0 ? least : std::max(least, 0.0));
  }

  void add(std::uint32_t candidate) {
    is_chosen_[candidate] = 1;
    losses_[candidate] = 0;
    allowed_->add(ranked_exemplar(slot(candidate), index(slot(candidate)), worth(candidate)));
    for (const Match& match : graph_.of_candidate(candidate)) {
      Point& point = points_[match.place];
      if (match.similarity <= point.second) continue;
      book(point, -1);
      offer(point, candidate, match.similarity);
      book(point, 1);
    }
  }

  void remove(std::uint32_t exemplar) {
    is_chosen_[exemplar] = 0;
    allowed_->remove(slot(exemplar));
    for (const Match& match : graph_.of_candidate(exemplar)) {
      Point& point = points_[match.place];
      if (point.best_by != exemplar && point.second_by != exemplar) continue;
      book(point, -1);
      point = unserved(match.place);
      for (const Match& other : graph_.of_point(match.place)) {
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

  void update_ranks() {
    for (const std::uint32_t exemplar : touched_) {
      is_touched_[exemplar] = 0;
      if (exemplar != nobody() && is_chosen_[exemplar] != 0)
        allowed_->rerank(slot(exemplar), worth(exemplar));
    }
    touched_.clear();
  }

  // A candidate goes by its number in the graph.
  Catalogue& catalogue_;
  const Graph& graph_;
  double weight_;  // The graph's scale.
  Constraint loose_;
  std::unique_ptr<ExchangeSet> allowed_;
  std::vector<Point> points_;
  std::vector<double> losses_;
  std::vector<double> reliefs_;  // During a trial: how much of each loss the candidate makes good.
  std::vector<std::uint8_t> is_chosen_;
  std::vector<std::uint8_t> is_touched_;  // Its loss has changed since `update_ranks`.
  std::vector<std::uint32_t> touched_;
  std::vector<std::uint32_t> numbers_;  // By slot.
  std::vector<Match> reached_;
  std::vector<std::uint32_t> neighbours_;
  std::vector<Departure> nearby_;
};

}  // namespace

std::vector<Slot> search_by_swaps(Catalogue& catalogue, const Graph& graph, std::size_t chosen,
                                  SwapRules rules, Random& random) {
  constexpr double first_heat = 0.03;  // In mean losses.
  constexpr int most_cold_passes = 6;
  SwapSearch search(catalogue, graph, chosen);
  const std::vector<Slot> start = search.chosen();
  const double start_value = search.value();
  std::vector<Slot> order(graph.candidates().begin(), graph.candidates().end());
  const double mean_loss = search.loss() / static_cast<double>(std::max<std::size_t>(chosen, 1));
  const bool is_loose = rules.may_exceed_quotas && has_quotas(catalogue.constraint());
  if (is_loose) search.loosen_quotas();
  for (std::size_t left = rules.warm_passes; left > 0; --left) {
    const double heat =
        first_heat * mean_loss * static_cast<double>(left) / static_cast<double>(rules.warm_passes);
    search.pass(order, [&] { return heat * portable_log(1 - random.unit()); });
  }
  if (is_loose) search.restore_quotas();
  for (int pass = 0; pass < most_cold_passes; ++pass) {
    const double before = search.value();
    random.shuffle(order);
    search.pass(order, [&] { return std::max(rules.least, 1e-6 * mean_loss); });
    if (search.value() - before <= 0.005 * search.loss()) break;
  }
  return search.value() > start_value ? search.chosen() : start;
}

}  // namespace dynsub::engine
