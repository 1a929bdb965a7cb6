// Solving once. The search starts from a random selection, and goes in rounds. A round finds each
// point's nearest exemplars, picks a pool of promising candidates, matches each point to the ones
// near it, and swaps within that sparse graph. So a round costs about n·k similarities, all in
// matrix products, where greedy needs several times n².

#include "engine/algorithms/exemplars/solve.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "engine/algorithms/exemplars/budgeted.h"
#include "engine/algorithms/exemplars/open_points.h"
#include "engine/algorithms/exemplars/pool.h"
#include "engine/algorithms/exemplars/swap_search.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {
namespace {

// The sizes of a round, which were set by measuring on text embeddings. An effort of 1 is usual.
struct Plan {
  Plan(std::size_t points, std::size_t chosen, double effort, bool is_last = true) {
    const auto scaled = [](std::size_t usual, double factor) {
      return static_cast<std::size_t>(std::ceil(static_cast<double>(usual) * factor));
    };
    const double root = std::sqrt(effort);
    const double breadth = std::max(1.0, std::sqrt(root));
    // With few exemplars a round is cheap, and one poor exemplar weighs more.
    const std::size_t k = std::max<std::size_t>(chosen, 4);
    const std::size_t per_exemplar = std::clamp<std::size_t>(640 / k, 16, 48);
    rounds = scaled(k < 64 ? 4 : 3, root);
    warm_passes = scaled(k < 64 ? 6 : 4, root);
    neighbours = scaled(16, breadth);
    pool = scaled(per_exemplar * k, breadth);
    // With hardly another exemplar to fall back on, a point needs its similarity to every
    // candidate.
    matches = chosen < 4 ? pool + pool / 4 : scaled(2 * per_exemplar + 8, breadth);
    // A few hundred points for each exemplar find the right places, and more the best rows there.
    const std::size_t enough = std::max<std::size_t>(4096, (is_last ? 2048 : 512) * k);
    sampled = std::min(points, scaled(std::min(enough, std::max<std::size_t>(65536, 256 * k)),
                                      std::max(1.0, root)));
    can_compare_all = sampled * std::min(pool, points) <= scaled(10'000'000'000, effort);
  }

  std::size_t rounds;
  std::size_t warm_passes;
  std::size_t neighbours;  // The clusters that a point is compared with.
  std::size_t pool;
  std::size_t matches;
  std::size_t sampled;
  bool can_compare_all;
};

// It has no copies, whose ties would make every later step measure them.
std::vector<Slot> random_start(Catalogue& catalogue, Random& random) {
  // With costs the search finds the size, which may grow many times over in a round.
  const std::size_t most = catalogue.context.problem.costs ? 256 : SIZE_MAX;
  std::vector<Slot> order = catalogue.candidates;
  random.shuffle(order);
  IndependentSet set(catalogue.context);
  absl::flat_hash_map<double, std::vector<Slot>> by_length;
  for (const Slot slot : order) {
    if (set.size() == most || set.is_at_size_limit()) break;
    if (!set.allows(slot)) continue;
    std::vector<Slot>& alike = by_length[catalogue.points.length(slot)];
    if (catalogue.score(slot) <= 0 && is_copy_of_any(catalogue.points, slot, alike)) continue;
    alike.push_back(slot);
    set.push(slot);
  }
  return {set.members().begin(), set.members().end()};
}

Graph graph_around(Catalogue& catalogue, std::span<const Slot> chosen, const Plan& plan,
                   Random& random) {
  Layout layout(catalogue, chosen, plan.neighbours);
  layout.compares_all = chosen.size() <= 2 * plan.neighbours ||
                        (plan.can_compare_all && layout.locality(catalogue, random) < 0.7);
  const Sample sample = layout.sample(catalogue, catalogue.all, plan.sampled, random);
  return {catalogue, layout, choose_pool(catalogue, layout, plan.pool, random), sample,
          plan.matches};
}

std::vector<Slot> search_in_rounds(Catalogue& catalogue, std::vector<Slot> chosen, Random& random) {
  constexpr std::size_t most_extra_rounds = 8;
  const double effort = effort_for(catalogue.context.problem.tuning.tolerance);
  for (std::size_t round = 0, extra = 0;
       chosen.size() < catalogue.candidates.size() || catalogue.context.problem.costs; ++round) {
    const std::size_t rounds = Plan(catalogue.size(), chosen.size(), effort).rounds + extra;
    if (round >= rounds) break;
    catalogue.workers.monitor.report("searching", round, rounds);
    const Plan plan(catalogue.size(), chosen.size(), effort, round + 1 == rounds);
    const Graph graph = graph_around(catalogue, chosen, plan, random);
    // The first round changes so much that its graph is soon out of date.
    const std::size_t before = chosen.size();
    chosen = search_by_swaps(
        catalogue, graph, before,
        {.warm_passes = round == 0 ? 0 : plan.warm_passes, .may_exceed_quotas = round + 1 < rounds},
        random);
    const bool is_resized =
        10 * std::max(before, chosen.size()) > 11 * std::min(before, chosen.size());
    if (is_resized && extra < most_extra_rounds) ++extra;
  }
  return chosen;
}

std::vector<Slot> all_but(std::span<const Slot> slots, std::vector<Slot> chosen) {
  std::ranges::sort(chosen);
  std::vector<Slot> rest;
  std::ranges::set_difference(slots, chosen, std::back_inserter(rest));
  return rest;
}

// The elements that the constraint would allow beside the chosen ones, and that may add value.
std::vector<Slot> possible_additions(Catalogue& catalogue, const Exemplars& exemplars) {
  IndependentSet allowed(catalogue.context);
  allowed.assign(exemplars.chosen);
  if (allowed.is_at_size_limit()) return {};
  const Points& points = catalogue.points;
  const auto best_of = [&](Slot point) {
    return catalogue.weight(point) > 0 ? exemplars.best[index(point)].similarity : HUGE_VALF;
  };
  OpenPoints open(points, catalogue.all, best_of, catalogue.context.steps);
  std::vector<Slot> rest = all_but(catalogue.candidates, exemplars.chosen);
  std::erase_if(rest, [&](Slot slot) {
    if (index(slot) % 256 == 0) catalogue.workers.monitor.report_again();
    return !allowed.allows(slot) ||
           !(catalogue.score(slot) > 0 || points.similarity(slot, slot) > best_of(slot) ||
             open.would_gain_from(slot, exemplars.chosen));
  });
  return rest;
}

Exemplars choose_exemplars(Catalogue& catalogue, Method method) {
  const Problem& problem = catalogue.context.problem;
  const bool is_constrained = engine::is_constrained(problem.constraint);
  Exemplars exemplars(catalogue);
  const auto put_in_order = [&](const std::vector<Slot>& slots) {
    exemplars = in_greedy_order(catalogue, slots);
  };
  Random random = catalogue.context.open_stream();
  if (method == Method::swaps) {
    put_in_order(search_in_rounds(catalogue, random_start(catalogue, random), random));
  } else {
    extend_greedily(catalogue, exemplars, catalogue.candidates, Aim::choose);
    // Greedy is weak with costs and no constraint, so the search goes on from there too.
    const bool is_weak = !is_constrained && problem.costs;
    if ((method == Method::greedy && !is_weak) || exemplars.chosen.empty()) return exemplars;
    Exemplars best = exemplars;
    // On a small table, further starts cost next to nothing, and escape deeper local optima.
    const bool restarts =
        method == Method::greedy_and_swaps && 4 * best.chosen.size() < catalogue.size();
    const std::size_t starts =
        1 + (restarts ? std::min<std::size_t>(4, 2000 / catalogue.size()) : 0);
    for (std::size_t start = 0; start < starts; ++start) {
      put_in_order(search_in_rounds(
          catalogue, start == 0 ? exemplars.chosen : random_start(catalogue, random), random));
      if (improves_on(exemplars.value(), best.value())) best = exemplars;
    }
    exemplars = std::move(best);
  }
  // Places stay empty only if nothing can use them. Each turn raises the value.
  while (is_constrained || !problem.costs) {
    const std::size_t before = exemplars.chosen.size();
    extend_greedily(catalogue, exemplars, possible_additions(catalogue, exemplars), Aim::choose);
    if (exemplars.chosen.size() == before) break;
    put_in_order(exemplars.chosen);
  }
  return exemplars;
}

// Appends elements of which none adds value by now, so that without costs each gains exactly 0.
// With weights it may still serve points that have none.
class Leftovers {
 public:
  Leftovers(Catalogue& catalogue, Exemplars& exemplars)
      : catalogue_(catalogue),
        exemplars_(exemplars),
        similarities_(catalogue.context.problem.costs || catalogue.has_weights() ? catalogue.size()
                                                                                 : 0) {}

  void fill_minimums() {
    constexpr std::size_t affordable_similarities = 25'000'000;
    const std::size_t spares =
        similarities_.empty() ? SIZE_MAX : 64 + affordable_similarities / similarities_.size();
    complete(
        catalogue_.context, exemplars_.chosen,
        {.spares = spares, .is_left_out = [&](Slot slot) { return catalogue_.is_given(slot); }},
        [&](Slot slot) { return gain(slot); }, [&](Slot slot, double /*gain*/) { add(slot); });
  }

  void add_all(std::span<const Slot> slots) {
    take_greedily(
        catalogue_.context, slots, slots.size(), [&](Slot slot) { return gain(slot); },
        [&](Slot slot, double /*gain*/) { add(slot); });
  }

 private:
  double gain(Slot slot) {
    if (similarities_.empty()) return 0;
    catalogue_.workers.monitor.report_again();
    ++catalogue_.context.counters.queries;
    catalogue_.points.measure(slot, catalogue_.all, similarities_.data());
    double sum = catalogue_.score(slot);
    for (std::size_t i = 0; i < similarities_.size(); ++i)
      sum += catalogue_.weight(Slot(i)) *
             std::max(0.0, static_cast<double>(similarities_[i]) - exemplars_.best[i].similarity);
    return sum;
  }

  void add(Slot slot) {
    exemplars_.gains.push_back(gain(slot));
    const auto place = static_cast<std::uint32_t>(exemplars_.chosen.size());
    for (std::size_t i = 0; i < similarities_.size(); ++i) {
      if (similarities_[i] > exemplars_.best[i].similarity)
        exemplars_.best[i] = {place, similarities_[i]};
    }
    exemplars_.chosen.push_back(slot);
  }

  Catalogue& catalogue_;
  Exemplars& exemplars_;
  std::vector<float> similarities_;  // Of the last one that was measured, if that is needed.
};

}  // namespace

Method method_for(const Catalogue& catalogue, bool exact) {
  if (exact) return Method::greedy;
  if (!is_small_for_greedy(catalogue.size())) return Method::swaps;
  return catalogue.points.kernel().is_distance() ? Method::greedy_and_swaps : Method::greedy;
}

Exemplars solve_for_exemplars(Catalogue& catalogue, Method method,
                              std::span<const Slot> favourites) {
  if (catalogue.constraint().budget) {
    Exemplars greedy = choose_within_budget(catalogue, method != Method::swaps, favourites);
    if (method == Method::greedy || greedy.chosen.empty()) return greedy;
    Random random = catalogue.context.open_stream();
    Exemplars searched =
        in_greedy_order(catalogue, search_in_rounds(catalogue, greedy.chosen, random));
    return improves_on(searched.value(), greedy.value()) ? searched : greedy;
  }
  Exemplars exemplars = choose_exemplars(catalogue, method);
  if (has_minimums(catalogue.constraint())) Leftovers(catalogue, exemplars).fill_minimums();
  return exemplars;
}

std::vector<Slot> improve_exemplars(Catalogue& catalogue, std::vector<Slot> chosen, double least) {
  Random random = catalogue.context.open_stream();
  const double effort = effort_for(catalogue.context.problem.tuning.tolerance);
  const std::size_t rounds =
      std::max<std::size_t>(Plan(catalogue.size(), chosen.size(), effort).rounds, 2) - 1;
  for (std::size_t round = 0; round < rounds; ++round) {
    catalogue.workers.monitor.report("searching", round, rounds);
    const Plan plan(catalogue.size(), chosen.size(), effort);
    chosen = search_by_swaps(catalogue, graph_around(catalogue, chosen, plan, random),
                             chosen.size(), {.least = least}, random);
  }
  return chosen;
}

Exemplars rank_exemplars(Catalogue& catalogue, std::span<const Slot> chosen) {
  Exemplars exemplars = in_greedy_order(catalogue, chosen);
  Leftovers(catalogue, exemplars).add_all(all_but(chosen, exemplars.chosen));
  return exemplars;
}

double bytes_to_solve(Shape shape, const Problem& problem, bool exact) {
  const bool has_budget = problem.constraint.budget.has_value();
  const std::size_t k = std::min(shape.count, problem.constraint.k.value_or(shape.count / 10));
  const Plan plan(shape.count, k, effort_for(problem.tuning.tolerance));
  const std::size_t candidates = exact        ? shape.count
                                 : has_budget ? std::min(shape.count, 2 * usual_budgeted_pool)
                                              : k;
  const std::size_t greedy =
      shape.count * (32 + 10 * matches_for_greedy(shape.count, candidates,
                                                  exact || has_budget ? Aim::choose : Aim::order)) +
      candidates * (5 * shape.dimensions + 384);
  // The pool's panels and the second copy of the matches do not exist at once.
  const std::size_t matches = plan.sampled * sizeof(Match) * (plan.matches + Graph::kept_exemplars);
  const std::size_t panels = (std::min(plan.pool, shape.count) + 8 * k) * shape.dimensions;
  const std::size_t search =
      shape.count * (48 + sizeof(Match) * plan.neighbours) + matches + std::max(matches, panels);
  return static_cast<double>(exact || has_budget ? greedy : std::max(greedy, search));
}

}  // namespace dynsub::engine
