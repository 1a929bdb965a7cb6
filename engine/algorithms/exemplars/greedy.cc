// Lazy greedy (Minoux 1978) with no matrix of similarities.
//
// One pass lists the few candidates with the highest ceilings for each point. A point is *settled*
// once its best similarity is above all the other ceilings, and from then on only its list matters.
// The others are *open*, and are compared with all candidates again each time their best changes:
// about ln(candidates / list length) + 1 times. So ceilings bound every gain, and only a candidate
// whose bound comes first is measured.
//
// That is why it is apart from `LazyGreedy`, whose bounds are old gains and whose oracles need a
// fixed function. Under a budget it is Greedy+Max, as in greedy/budgeted_greedy.cc.

#include "engine/algorithms/exemplars/greedy.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <queue>
#include <utility>

#include "engine/algorithms/exemplars/excesses.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {
namespace {

class LazyGreedyOnPoints {
 public:
  LazyGreedyOnPoints(Catalogue& catalogue, Exemplars& exemplars, std::span<const Slot> candidates,
                     Aim aim, std::optional<Knapsack> knapsack = std::nullopt)
      : catalogue_(catalogue),
        exemplars_(exemplars),
        candidates_(candidates),
        aim_(aim),
        knapsack_(knapsack),
        allowed_(catalogue.context),
        most_(std::min(catalogue.constraint().k.value_or(SIZE_MAX), now() + candidates.size())),
        quality_(catalogue.sketch_quality(most_)),
        open_(catalogue.all),
        thresholds_(catalogue.size()),
        baselines_(catalogue.size(), Excesses::absent),
        reaches_(candidates.size()),
        open_excesses_(Panel(catalogue.points, quality_.for_ceilings, candidates),
                       Reading::ceiling) {
    allowed_.assign(exemplars.chosen);
    for (const Slot slot : open_) thresholds_[index(slot)] = catalogue.points.cap(slot);
    settle();
    open_excesses_.shift(all_open(), catalogue.workers,
                         matches_for_greedy(catalogue.size(), candidates.size(), aim),
                         [&](auto... lists) { add_to_reaches(lists...); });
    catalogue.context.counters.queries += candidates.size();
    for (std::uint32_t i = 0; i < candidates.size(); ++i) requeue(i, open_excesses_.of(i), true);
    for (const Slot point : open_) {
      if (is_settled(point))
        pending_.push_back({point, best(point), Excesses::absent, catalogue.weight(point)});
    }
    settle();
    is_recount_due_ = aim == Aim::order;  // Lists need ceilings, and the sums do not.
  }

  LastAddition run() {
    if (knapsack_) sort_by_size();
    for (std::size_t step = 0; !heap_.empty() && !allowed_.is_at_size_limit(); ++step) {
      if (step % 64 == 0 || !open_.empty())
        catalogue_.workers.monitor.report(aim_ == Aim::order ? "ordering" : "choosing", now(),
                                          most_);
      const Entry top = pop();
      // Under a budget, that test is cheap, and in the end nearly all fail it.
      if (top.as_of != era_ && (!knapsack_ || allowed_.allows(top.slot))) {
        bound_with(top);
      } else if (!allowed_.allows(top.slot)) {
        reaches_[top.number] = {};
      } else if (leader_.slot == top.slot) {
        if (knapsack_) try_last_additions(top);
        choose(top);
      } else {
        measure(top);
      }
    }
    return addition_;
  }

 private:
  // The points that have a candidate on their lists.
  struct Reach {
    std::vector<Match> matches;
    bool is_measured = false;  // The matches have similarities, and not ceilings.
  };

  struct Entry {
    double gain = 0;  // Or a bound on it.
    Slot slot = no_slot;
    std::uint32_t number = 0;  // Among the candidates.
    std::size_t as_of = 0;
    double rate = 0;  // The same as the gain, without a budget.

    bool operator<(const Entry& other) const {
      return rate != other.rate ? rate < other.rate : slot > other.slot;
    }
  };

  [[nodiscard]] std::size_t now() const { return exemplars_.chosen.size(); }
  [[nodiscard]] float best(Slot point) const { return exemplars_.best[index(point)].similarity; }
  [[nodiscard]] double size_of(std::uint32_t number) const {
    return catalogue_.context.ground.size_of(candidates_[number]);
  }
  [[nodiscard]] bool is_settled(Slot point) const {
    return best(point) >= thresholds_[index(point)];
  }

  [[nodiscard]] std::vector<Excesses::Shift> all_open() const {
    std::vector<Excesses::Shift> shifts;
    shifts.reserve(open_.size());
    for (const Slot point : open_)
      shifts.push_back({point, Excesses::absent, best(point), catalogue_.weight(point)});
    return shifts;
  }

  Entry pop() {
    const Entry top = heap_.top();
    heap_.pop();
    return top;
  }

  // Only a proof that a candidate adds nothing drops it.
  Entry requeue(std::uint32_t number, double excess, bool is_proven) {
    const Slot slot = candidates_[number];
    const double gain = excess + catalogue_.score(slot);
    const Entry entry{gain, slot, number, era_,
                      knapsack_ ? knapsack_->rate(gain, size_of(number)) : gain};
    entry.gain > 0 || !is_proven ? heap_.push(entry) : void(reaches_[number] = {});
    return entry;
  }

  // The first lists tell how long each reach will be, which spares most of them a doubling.
  void add_to_reaches(std::span<const Excesses::Shift> shifts,
                      std::span<const std::vector<Match>> lists, std::span<const float> cutoffs) {
    std::vector<std::size_t> counts(candidates_.size());
    for (const std::vector<Match>& matches : lists) {
      for (const Match& match : matches) ++counts[match.place];
    }
    const bool is_first = shifts.front().point == open_.front();
    for (std::size_t i = 0; i < counts.size(); ++i) {
      std::vector<Match>& matches = reaches_[i].matches;
      const std::size_t size = matches.size() + counts[i];
      if (is_first) matches.reserve(size * open_.size() / shifts.size());
      if (size > matches.capacity()) matches.reserve(size + size / 4);
    }
    for (std::size_t i = 0; i < shifts.size(); ++i) {
      const auto point = static_cast<std::uint32_t>(shifts[i].point);
      thresholds_[point] = std::min(thresholds_[point], cutoffs[i]);
      for (const Match& match : lists[i])
        reaches_[match.place].matches.push_back({point, match.similarity});
    }
  }

  // Over the settled points. It drops those that are served as well by now.
  double listed_excess(Reach& reach) const {
    double sum = 0;
    std::size_t kept = 0;
    for (const Match match : reach.matches) {
      const float baseline = baselines_[match.place];
      reach.matches[kept] = match;
      kept += static_cast<std::size_t>(match.similarity > baseline) |
              static_cast<std::size_t>(baseline == Excesses::absent);
      sum += catalogue_.weight(Slot(match.place)) *
             std::max(static_cast<double>(match.similarity) - baseline, 0.0);
    }
    reach.matches.resize(kept);
    return sum;
  }

  void update_open_excesses() {
    const bool starts_again =
        std::exchange(is_recount_due_, false) || pending_.size() > open_.size();
    if (starts_again && !open_.empty()) {
      open_excesses_ = Excesses(Panel(catalogue_.points, quality_.for_ceilings, candidates_),
                                aim_ == Aim::order ? quality_.likely_ceiling : Reading::ceiling);
      pending_ = all_open();
    }
    if (!open_.empty()) open_excesses_.shift(pending_, catalogue_.workers);
    pending_ = {};
  }

  // Brings this entry's bound up to date, and if the lists are long, the next ones' too.
  void bound_with(const Entry& first) {
    if (is_recount_due_ || !pending_.empty()) update_open_excesses();
    const std::size_t per_piece =
        1 + (std::size_t{1} << 16U) / (1 + reaches_[first.number].matches.size());
    std::vector<std::uint32_t> batch{first.number};
    while (per_piece <= 16 && batch.size() < 32 && !heap_.empty() && heap_.top().as_of != era_)
      batch.push_back(pop().number);
    std::vector<double> listed(batch.size());
    catalogue_.workers.run(batch.size(), per_piece, [&](Piece piece) {
      for (std::size_t i = piece.begin; i < piece.end; ++i)
        listed[i] = listed_excess(reaches_[batch[i]]);
    });
    catalogue_.context.counters.queries += batch.size();
    for (std::size_t i = 0; i < batch.size(); ++i) {
      requeue(batch[i], listed[i] + (open_.empty() ? 0 : open_excesses_.of(batch[i])),
              open_excesses_.reading() == Reading::ceiling);
    }
  }

  // Leaves in `reached` its similarities to the open points that it may serve better.
  double true_excess(const Entry& entry, std::vector<std::vector<Match>>& reached) {
    const Points& points = catalogue_.points;
    Reach& reach = reaches_[entry.number];
    if (!std::exchange(reach.is_measured, true)) {
      std::erase_if(reach.matches, [&](const Match& match) {
        return match.similarity <= best(Slot(match.place));
      });
      catalogue_.workers.run(reach.matches.size(), 1024, [&](Piece piece) {
        measure_matches(points, entry.slot,
                        std::span(reach.matches).subspan(piece.begin, piece.size()));
      });
    }
    constexpr std::size_t piece_size = 2048;
    reached.assign(Workers::pieces(open_.size(), piece_size), {});
    catalogue_.workers.run(open_.size(), piece_size, [&](Piece piece) {
      const auto rows = std::span(open_).subspan(piece.begin, piece.size());
      Aligned<float> ceilings;
      points.read(entry.slot, rows, Reading::ceiling, ceilings);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (ceilings[i] > best(rows[i]))
          reached[piece.number].push_back({static_cast<std::uint32_t>(rows[i])});
      }
      measure_matches(points, entry.slot, reached[piece.number]);
    });
    double excess = listed_excess(reach);
    measuring_ += open_.size();
    for (const std::vector<Match>& matches : reached) {
      measuring_ += 4 * matches.size();
      for (const Match& match : matches) {
        const auto point = Slot(match.place);
        excess += catalogue_.weight(point) *
                  std::max(0.0, static_cast<double>(match.similarity) - best(point));
      }
    }
    return excess;
  }

  void measure(const Entry& entry) {
    std::vector<std::vector<Match>> reached;
    const Entry measured = requeue(entry.number, true_excess(entry, reached), true);
    if (leader_.slot == no_slot || !(measured < leader_)) {
      leader_ = measured;
      leaders_matches_ = std::move(reached);
    }
    consider_floats();
  }

  void sort_by_size() {
    fitting_.resize(candidates_.size());
    std::iota(fitting_.begin(), fitting_.end(), 0);
    std::ranges::stable_sort(fitting_, {}, [&](std::uint32_t number) { return size_of(number); });
    is_chosen_.resize(candidates_.size());
  }

  // This is the last chance for those that fit now, and will not after the pick.
  void try_last_additions(const Entry& pick) {
    is_chosen_[pick.number] = true;
    spent_.add(size_of(pick.number));
    std::priority_queue<Entry> contenders;
    for (; !fitting_.empty() && !spent_.fits(size_of(fitting_.back())); fitting_.pop_back()) {
      const std::uint32_t number = fitting_.back();
      const Slot slot = candidates_[number];
      if (is_chosen_[number] || !allowed_.allows(slot)) continue;
      ++catalogue_.context.counters.queries;
      const double most = listed_excess(reaches_[number]) +
                          (open_.empty() ? 0 : open_excesses_.of(number)) + catalogue_.score(slot);
      contenders.push({most, slot, number, era_, most});
    }
    const double value = exemplars_.value();
    std::vector<std::vector<Match>> reached;
    for (; !contenders.empty(); contenders.pop()) {
      const Entry& contender = contenders.top();
      if (value + contender.gain <= std::max(addition_.value, value + pick.gain)) break;
      const double reaches =
          value + true_excess(contender, reached) + catalogue_.score(contender.slot);
      if (reaches > addition_.value) addition_ = {contender.slot, now(), reaches};
    }
  }

  // Where many gains are nearly equal, bytes rule out too few. Once the measuring has cost about
  // what floats would from here on, they take over.
  void consider_floats() {
    if (quality_.for_ceilings == Precision::floats || open_.empty() ||
        measuring_ < open_.size() * (candidates_.size() + 256))
      return;
    quality_.for_ceilings = Precision::floats;
    is_recount_due_ = true;
    begin_era();
  }

  void choose(const Entry& entry) {
    const auto serve = [&](const Match& match) {
      const auto point = Slot(match.place);
      const float before = best(point);
      if (match.similarity <= before) return;
      exemplars_.best[match.place] = {static_cast<std::uint32_t>(now()), match.similarity};
      if (baselines_[match.place] != Excesses::absent)
        return void(baselines_[match.place] = match.similarity);
      pending_.push_back({point, before, is_settled(point) ? Excesses::absent : match.similarity,
                          catalogue_.weight(point)});
    };
    for (const std::vector<Match>& matches : leaders_matches_)
      std::ranges::for_each(matches, serve);
    std::ranges::for_each(std::exchange(reaches_[entry.number], {}).matches, serve);
    allowed_.push(entry.slot);
    exemplars_.chosen.push_back(entry.slot);
    exemplars_.gains.push_back(entry.gain);
    settle();
    begin_era();
  }

  // Every entry in the heap is now only an old bound, the leader's too.
  void begin_era() {
    leader_ = {};
    ++era_;
  }

  void settle() {
    std::erase_if(open_, [&](Slot point) {
      if (is_settled(point)) baselines_[index(point)] = best(point);
      return is_settled(point);
    });
  }

  Catalogue& catalogue_;
  Exemplars& exemplars_;
  std::span<const Slot> candidates_;
  Aim aim_;
  std::optional<Knapsack> knapsack_;
  IndependentSet allowed_;
  std::size_t most_;
  Catalogue::SketchQuality quality_;
  std::vector<Slot> open_;
  std::vector<float> thresholds_;  // The best similarity that settles each point.
  std::vector<float> baselines_;   // A settled point's best similarity, and `absent` for the open.
  std::vector<Reach> reaches_;
  Excesses open_excesses_;
  std::vector<Excesses::Shift> pending_;  // What those have yet to follow,
  bool is_recount_due_ = false;           // unless they must start again.
  std::size_t measuring_ = 0;             // The work that it has taken, in readings.
  std::size_t era_ = 0;                   // Rises whenever better bounds can be had.
  std::priority_queue<Entry> heap_;
  Entry leader_;                                     // The best measured in this era,
  std::vector<std::vector<Match>> leaders_matches_;  // and its similarities to the open points.

  // Under a budget:
  std::vector<std::uint32_t> fitting_;  // The candidates that still fit, the largest last.
  std::vector<bool> is_chosen_;
  BudgetTracker spent_{knapsack_.value_or(Knapsack()).budget};
  LastAddition addition_;
};

}  // namespace

Exemplars::Exemplars(const Catalogue& catalogue) : best(catalogue.size()) {
  for (const Slot point : catalogue.all) best[index(point)].similarity = catalogue.floor(point);
}

double Exemplars::value() const { return std::accumulate(gains.begin(), gains.end(), 0.0); }

// The floors of a metric are far below, so a sum that went through them would lose digits.
double true_value(const Catalogue& catalogue, const Exemplars& exemplars) {
  if (!catalogue.points.kernel().is_distance()) return exemplars.value();
  double value = 0;
  for (const Slot point : catalogue.all)
    value += catalogue.weight(point) * exemplars.best[index(point)].similarity;
  const bool serves_none =
      exemplars.chosen.empty() && catalogue.candidates.size() == catalogue.size();
  if (serves_none && value < 0) return -HUGE_VAL;
  for (const Slot slot : exemplars.chosen) value += catalogue.score(slot);
  return value;
}

std::vector<double> true_gains(const Catalogue& catalogue, const Exemplars& exemplars) {
  std::vector<double> gains = exemplars.gains;
  if (catalogue.points.kernel().is_distance() && !gains.empty()) {
    gains.front() =
        true_value(catalogue, exemplars) - std::accumulate(gains.begin() + 1, gains.end(), 0.0);
  }
  return gains;
}

std::size_t matches_for_greedy(std::size_t points, std::size_t candidates, Aim aim) {
  const std::size_t in_all = aim == Aim::order ? 4'000'000 : 16'000'000;
  return std::min(candidates + 1,
                  std::max<std::size_t>(48, std::min(candidates / 8, in_all / (points + 1))));
}

void extend_greedily(Catalogue& catalogue, Exemplars& exemplars, std::span<const Slot> candidates,
                     Aim aim) {
  if (!candidates.empty()) LazyGreedyOnPoints(catalogue, exemplars, candidates, aim).run();
}

LastAddition choose_by_rates(Catalogue& catalogue, Exemplars& exemplars,
                             std::span<const Slot> candidates, const Knapsack& knapsack) {
  if (candidates.empty()) return {};
  return LazyGreedyOnPoints(catalogue, exemplars, candidates, Aim::choose, knapsack).run();
}

Exemplars in_greedy_order(Catalogue& catalogue, std::span<const Slot> slots) {
  Exemplars exemplars(catalogue);
  extend_greedily(catalogue, exemplars, slots, Aim::order);
  return exemplars;
}

}  // namespace dynsub::engine
