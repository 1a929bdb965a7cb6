// Solving once. The search starts from a random selection, and goes in rounds. A round finds each
// point's nearest exemplars, picks a pool of promising candidates, matches each point to the ones
// near it, and swaps within that sparse graph. So a round costs about n·k similarities, all in
// matrix products, where greedy needs several times n².

#include "engine/algorithms/exemplars/solve.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "engine/algorithms/exemplars/budgeted.h"
#include "engine/algorithms/exemplars/pool.h"
#include "engine/algorithms/exemplars/swap_search.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {
namespace {

// The sizes of a round, which were set by measuring on text embeddings. An effort of 1 is usual.
struct Plan {
  Plan(std::size_t points, std::size_t chosen, double effort) {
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
    matches = scaled(2 * per_exemplar + 8, breadth);
    sampled = std::min(points, scaled(std::max<std::size_t>(65536, 256 * k), std::max(1.0, root)));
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

std::vector<Slot> random_start(Catalogue& catalogue, Random& random) {
  std::vector<Slot> order = catalogue.all;
  random.shuffle(order);
  // With costs the search finds the size, which may grow many times over in a round.
  return catalogue.first_allowed(order, catalogue.context.problem.costs ? 256 : SIZE_MAX);
}

std::vector<Slot> search_in_rounds(Catalogue& catalogue, std::vector<Slot> chosen, Random& random) {
  constexpr std::size_t most_extra_rounds = 8;
  const double effort = effort_for(catalogue.context.problem.tuning.tolerance);
  for (std::size_t round = 0, extra = 0;
       chosen.size() < catalogue.candidates.size() || catalogue.context.problem.costs; ++round) {
    const Plan plan(catalogue.size(), chosen.size(), effort);
    if (round >= plan.rounds + extra) break;
    catalogue.workers.monitor.report("searching", round, plan.rounds + extra);
    const Graph graph = [&] {
      Layout layout(catalogue, chosen, plan.neighbours);
      layout.compares_all = chosen.size() <= 2 * plan.neighbours ||
                            (plan.can_compare_all && layout.locality(catalogue, random) < 0.7);
      std::vector<Slot> sample = catalogue.all;
      thin_out(sample, plan.sampled, random);
      return Graph(catalogue, layout, choose_pool(catalogue, layout, plan.pool, random), sample,
                   plan.matches);
    }();
    // The first round changes so much that its graph is soon out of date.
    const std::size_t before = chosen.size();
    chosen = search_by_swaps(catalogue, graph, before, round == 0 ? 0 : plan.warm_passes,
                             /*may_exceed_quotas=*/round + 1 < plan.rounds + extra, random);
    const bool is_resized =
        10 * std::max(before, chosen.size()) > 11 * std::min(before, chosen.size());
    if (is_resized && extra < most_extra_rounds) ++extra;
  }
  return chosen;
}

// The elements that the constraint would allow beside the chosen ones.
std::vector<Slot> possible_additions(Catalogue& catalogue, std::vector<Slot> chosen) {
  IndependentSet allowed(catalogue.context);
  allowed.assign(chosen);
  std::ranges::sort(chosen);
  std::vector<Slot> rest;
  std::ranges::set_difference(catalogue.candidates, chosen, std::back_inserter(rest));
  std::erase_if(rest, [&](Slot slot) { return !allowed.allows(slot); });
  return rest;
}

Exemplars choose_exemplars(Catalogue& catalogue, bool exact) {
  const Problem& problem = catalogue.context.problem;
  const bool is_constrained = engine::is_constrained(problem.constraint);
  Exemplars exemplars(catalogue);
  const auto put_in_order = [&](const std::vector<Slot>& slots) {
    exemplars = in_greedy_order(catalogue, slots);
  };
  Random random = catalogue.context.open_stream();
  if (exact) {
    extend_greedily(catalogue, exemplars, catalogue.candidates, Aim::choose);
    if (is_constrained || !problem.costs || exemplars.chosen.empty()) return exemplars;
    // Greedy is weak with costs and no constraint, so the search goes on from there.
    Exemplars greedy = exemplars;
    put_in_order(search_in_rounds(catalogue, exemplars.chosen, random));
    return exemplars.value() > greedy.value() ? exemplars : greedy;
  }
  put_in_order(search_in_rounds(catalogue, random_start(catalogue, random), random));
  // Places stay empty only if nothing can use them. Each turn raises the value.
  while (is_constrained || !problem.costs) {
    const std::size_t before = exemplars.chosen.size();
    extend_greedily(catalogue, exemplars, possible_additions(catalogue, exemplars.chosen),
                    Aim::choose);
    if (exemplars.chosen.size() == before) break;
    put_in_order(exemplars.chosen);
  }
  return exemplars;
}

// No allowed element adds value by now, so without costs all that are missing gain exactly 0.
void fill_minimums(Catalogue& catalogue, Exemplars& exemplars) {
  constexpr std::size_t affordable_similarities = 25'000'000;
  const bool has_costs = catalogue.context.problem.costs;
  std::vector<float> similarities(catalogue.size());
  const auto gain = [&](Slot slot) {
    if (!has_costs) return 0.0;
    catalogue.workers.monitor.report_again();
    ++catalogue.context.counters.queries;
    catalogue.points.measure(slot, catalogue.all, similarities.data());
    double sum = catalogue.score(slot);
    for (std::size_t i = 0; i < similarities.size(); ++i) {
      sum += std::max(0.0, static_cast<double>(similarities[i]) - exemplars.best[i].similarity);
    }
    return sum;
  };
  const auto add = [&](Slot slot, double /*gain*/) {
    exemplars.gains.push_back(gain(slot));
    const auto place = static_cast<std::uint32_t>(exemplars.chosen.size());
    for (std::size_t i = 0; has_costs && i < similarities.size(); ++i) {
      if (similarities[i] > exemplars.best[i].similarity)
        exemplars.best[i] = {place, similarities[i]};
    }
    exemplars.chosen.push_back(slot);
  };
  const std::size_t spares =
      has_costs ? 64 + affordable_similarities / (catalogue.size() + 1) : SIZE_MAX;
  complete(catalogue.context, exemplars.chosen, {.spares = spares}, gain, add);
}

}  // namespace

Exemplars solve_for_exemplars(Catalogue& catalogue, bool exact, std::span<const Slot> favourites) {
  if (catalogue.constraint().budget) {
    Exemplars greedy = choose_within_budget(catalogue, exact, favourites);
    if (exact || greedy.chosen.empty()) return greedy;
    Random random = catalogue.context.open_stream();
    Exemplars searched =
        in_greedy_order(catalogue, search_in_rounds(catalogue, greedy.chosen, random));
    return improves_on(searched.value(), greedy.value()) ? searched : greedy;
  }
  Exemplars exemplars = choose_exemplars(catalogue, exact);
  if (has_minimums(catalogue.constraint())) fill_minimums(catalogue, exemplars);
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
