#include "tests/support/streams.h"

#include <algorithm>
#include <iterator>
#include <string>

#include "engine/algorithms/context.h"
#include "engine/algorithms/table.h"
#include "tests/support/custom.h"

namespace dynsub::test {
namespace {

using engine::Model;

std::vector<Problem> every_problem() {
  const Constraint quotas{.per_group = 1, .quotas = {{"p", 2}, {"r", 0}}};
  std::vector<Problem> problems{
      {.objective = coverage(), .constraint = at_most(1)},
      {.objective = coverage(), .constraint = at_most(3)},
      {.objective = coverage(), .constraint = per_group(2, 3)},
      {.objective = coverage(), .constraint = quotas},
      {.objective = coverage(), .constraint = forest()},
      {.objective = coverage(), .constraint = unconstrained()},
      {.objective = coverage(), .constraint = at_most(3), .costs = true},
      {.objective = coverage(), .constraint = unconstrained(), .costs = true},
      {.objective = additive(), .constraint = at_most(2)},
      {.objective = additive(), .constraint = forest(2)},
      {.objective = cut(), .constraint = at_most(3)},
      {.objective = cut(), .constraint = per_group(1)},
      {.objective = cut(), .constraint = forest(3)},
      {.objective = cut(), .constraint = unconstrained()},
      {.objective = facility_location(some_points()), .constraint = at_most(3)},
      {.objective = facility_location(some_points(), rbf()),
       .constraint = unconstrained(),
       .costs = true},
      {.objective = log_det(dot()), .constraint = at_most(3)},
      {.objective = log_det(rbf()), .constraint = per_group(1)},
      {.objective = dpp(rbf(), 3), .constraint = at_most(3)},
      {.objective = dpp(rbf(), 3), .constraint = unconstrained()},
      {.objective = features(), .constraint = at_most(3)},
      {.objective = features("log1p"), .constraint = forest()},
      {.objective = distinct_bytes(true), .constraint = at_most(3)},
      {.objective = distinct_bytes(false), .constraint = distinct_lengths(true)},
      {.objective = distinct_bytes(true), .constraint = unconstrained(), .costs = true},
  };
  // An objective that is not named above gets one problem for each kind of algorithm.
  for (const engine::ObjectiveEntry& entry : engine::objective_table()) {
    const Objective objective{.name = std::string(entry.name), .reference = some_points()};
    const auto is_its = [&](const Problem& one) { return one.objective.name == entry.name; };
    if (std::ranges::any_of(problems, is_its) || entry.make == nullptr || entry.is_sampled)
      continue;
    for (const Constraint& constraint : {at_most(3), quotas, unconstrained()})
      problems.push_back({objective, constraint});
  }
  return problems;
}

std::vector<Tuning> variants_of(std::string_view algorithm) {
  if (algorithm == "sqrt-sampling") return {{}, {.independent_copies = true}};
  if (algorithm == "buffered-levels") return {{}, {.settings = {{"eager", "true"}}}};
  if (algorithm == "non-monotone")
    return {{}, {.base = "recursive-sampling"}, {.subset = "uniform"}};
  return {Tuning()};
}

Model model_of(const Problem& problem) {
  const engine::Collection nothing;
  engine::Context context(nothing, problem);
  return engine::algorithm_of(problem).make(context)->model();
}

const Element& first_due(const Collection& collection) {
  return std::ranges::min_element(collection.live, {},
                                  [](const auto& entry) { return entry.second.expires.value(); })
      ->second;
}

Update random_deletion(const Collection& collection, Model model, Dice& dice) {
  if (dice.chance(0.2)) return Expire{first_due(collection).expires.value()};
  if (model != Model::any) return Erase{first_due(collection).id};
  const auto skipped = static_cast<std::ptrdiff_t>(dice.below(collection.live.size()));
  return Erase{std::next(collection.live.begin(), skipped)->first};
}

}  // namespace

std::vector<std::vector<float>> some_points() {
  return {{1, 0, 0}, {0, 1, 0}, {0, 0, -1}, {-1, 0.5, 0}, {0.3F, -2, 1}, {0, 0, 0}};
}

std::vector<Problem> every_pairing() {
  std::vector<Problem> pairings;
  for (const engine::AlgorithmEntry& algorithm : engine::algorithm_table()) {
    const std::size_t before = pairings.size();
    for (Problem problem : every_problem()) {
      if (!engine::fits(algorithm, problem)) continue;
      problem.algorithm = algorithm.name;
      for (const Tuning& tuning : variants_of(algorithm.name)) {
        problem.tuning = tuning;
        pairings.push_back(problem);
      }
    }
    REQUIRE(pairings.size() > before);
  }
  return pairings;
}

std::vector<Problem> every_live_problem() {
  const auto live = [](const Similarity& similarity, const Constraint& constraint,
                       bool costs = false) {
    return Problem{
        .objective = facility_location({}, similarity), .constraint = constraint, .costs = costs};
  };
  return {live(cosine(), at_most(1)),
          live(cosine(), at_most(3)),
          live(dot(), at_most(3)),
          live(dot(), at_most(50)),
          live(rbf(), at_most(3)),
          live(cosine(), {.per_group = 1, .quotas = {{"p", 2}, {"r", 0}}}),
          live(dot(), per_group(2, 3)),
          live(rbf(3), forest()),
          live(cosine(), distinct_lengths(true)),
          live(cosine(), unconstrained()),
          live(rbf(), at_most(3), /*costs=*/true),
          live(cosine(), unconstrained(), /*costs=*/true)};
}

std::vector<Problem> every_kind_of_state() {
  std::vector<Problem> problems = every_pairing();
  std::ranges::copy(every_live_problem(), std::back_inserter(problems));
  problems.push_back({medoids(), at_most(2)});
  problems.push_back({medoids("manhattan"), per_group(1)});
  problems.push_back({medoids(), within(1)});
  problems.push_back({influence("weighted", 0.3), at_most(3)});
  problems.push_back({influence("given", 0.3), per_group(1)});
  problems.push_back({influence(0.4, 0.3), unconstrained(), /*costs=*/true});
  return problems;
}

std::vector<Objective> every_objective() {
  std::vector<Objective> objectives{distinct_bytes(false), distinct_bytes(true), features("log1p"),
                                    log_det(cosine(), 0.01), dpp(rbf(0.2), 2)};
  objectives.back().plus_one = true;
  for (const engine::ObjectiveEntry& entry : engine::objective_table()) {
    if (entry.make == nullptr || entry.is_sampled) continue;
    for (const Similarity& similarity : {cosine(), dot(), rbf(0.7)}) {
      objectives.push_back({std::string(entry.name), similarity, some_points()});
      if (entry.payload != Payload::vector) break;
    }
  }
  return objectives;
}

Element random_element(const Problem& problem, Dice& dice, std::size_t ids, int decades) {
  const Payload payload = describe(problem.objective).payload;
  if (payload == Payload::features) decades = std::min(decades, 14);
  const auto id = [&] { return "e" + std::to_string(dice.below(ids)); };
  const auto weight = [&] {
    double value = 0.1 * static_cast<double>(1 + dice.below(9));
    for (std::size_t i = dice.below(static_cast<std::size_t>(decades) + 1); i > 0; --i) value *= 10;
    return value;
  };
  const auto letter = [&](const char* letters, std::size_t count) {
    return std::string(1, letters[dice.below(count)]);
  };
  Element element{.id = id(), .group = letter("ppqqrs", 6)};
  element.ends = {letter("abcd", 4), letter("abcde", 5)};
  const bool weighted = dice.chance(0.6);
  const bool takes_chances = problem.objective.name == probabilistic_coverage().name ||
                             engine::is_sampled(problem.objective);
  for (std::size_t i = dice.below(5); i > 0; --i) {
    const double given = weighted && dice.chance(0.8) ? weight() : 1;
    element.items.emplace_back(id(), takes_chances && given > 1 ? 1 / given : given);
  }
  if (payload == Payload::vector || (payload == Payload::features && dice.chance(0.7))) {
    // Few values, so that there are duplicates and zeros.
    const float least = payload == Payload::vector ? -1.4F : 0;
    for (int i = 0; i < 3; ++i)
      element.vector.push_back(least + 0.7F * static_cast<float>(dice.below(4)));
  }
  if (payload == Payload::anything || problem.constraint.matroid.is_independent) {
    for (std::size_t i = dice.below(5); i > 0; --i)
      element.data += static_cast<char>(23 * dice.below(11));
  }
  if (payload == Payload::nothing || dice.chance(0.2)) element.score = weight();
  if (problem.costs && dice.chance(0.6)) element.score = -weight() / 2;
  if (problem.objective.name == "medoids" && dice.chance(0.5))
    element.weight = std::min(weight(), 1e15);
  return element;
}

std::vector<Update> random_stream(const Problem& problem, std::uint64_t seed, StreamShape shape) {
  Dice dice(seed);
  const Model model = model_of(problem);
  const bool takes_all = model == Model::any || model == Model::announced;
  Collection collection;
  std::vector<Update> stream;
  bool is_growing = true;
  while (stream.size() < shape.updates) {
    // The size swings between the two ends, so that capacities both double and halve.
    if (collection.live.size() >= shape.most_live) is_growing = false;
    if (collection.live.empty() && !is_growing && !takes_all) break;
    if (collection.live.empty()) is_growing = true;
    if (!is_growing && model == Model::insertions_only) break;

    const bool is_full = collection.live.size() >= shape.most_live;
    const bool goes_against =
        takes_all && !is_full && !collection.live.empty() && dice.chance(0.25);
    if (dice.chance(0.03)) {
      stream.emplace_back(Erase{"absent"});
    } else if (problem.algorithm == "auto" && dice.chance(0.02)) {
      stream.emplace_back(Solve{});
    } else if (is_growing != goes_against) {
      Element element = random_element(problem, dice, 2 * shape.most_live, shape.decades);
      if (model != Model::any && collection.live.contains(element.id)) continue;
      element.expires = static_cast<std::int64_t>(stream.size() + dice.below(4 * shape.most_live));
      stream.emplace_back(Insert{element});
    } else {
      stream.push_back(random_deletion(collection, model, dice));
    }
    collection.apply(stream.back());
  }
  return stream;
}

std::vector<Solution> uninterrupted(const Problem& problem, const std::vector<Update>& stream) {
  Engine engine(problem);
  std::vector<Solution> truth{engine.solution()};
  for (const Update& update : stream) {
    engine.apply({&update, 1});
    truth.push_back(engine.solution());
  }
  return truth;
}

}  // namespace dynsub::test
