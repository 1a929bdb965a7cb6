// Prints the exact results of each objective and algorithm on made-up data, for comparing
// processors. The vectors are long enough for the SIMD kernels, and leave them a remainder.

#include <cinttypes>
#include <cstdio>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "dynsub/describe.h"
#include "dynsub/select.h"
#include "dynsub/settings.h"

namespace {

using namespace dynsub;

std::vector<Element> some_elements(std::size_t count) {
  std::mt19937 random(1);
  const auto share = [&] { return static_cast<double>(1 + random() % 1000) / 1000; };
  std::vector<Element> elements(count);
  for (std::size_t i = 0; i < count; ++i) {
    Element& element = elements[i];
    element.id = "é" + std::to_string(i);
    for (int item = 0; item < 12; ++item) {
      const std::string name = "é" + std::to_string(random() % (item < 3 ? 10 : count));
      element.items.emplace_back(name, share() / 4);
    }
    for (std::size_t j = 0; j < 75; ++j)
      element.vector.push_back(static_cast<float>(share() * (j % 7 == i % 7 ? 3 : 1)));
    element.score = share() / 8;
    element.size = 2 * share();
    element.group = std::to_string(i % 4);
    element.expires = i;
  }
  return elements;
}

Problem problem_of(const std::string& settings, const std::vector<Element>& elements) {
  Problem problem;
  std::istringstream words(settings);
  for (std::string name, value; words >> name >> value;) {
    if (name != "reference") apply_setting(problem, name, value);
    if (name != "reference" &&
        !(name == "objective" && describe(problem.objective).needs_reference))
      continue;
    for (std::size_t i = 0; i < 70; ++i) problem.objective.reference.push_back(elements[i].vector);
  }
  return problem;
}

void print(const Solution& solution) {
  std::printf(
      " %016" PRIx64 " %a %a %" PRIu64, solution.digest, solution.value,
      solution.estimate ? solution.estimate->probable_bound : solution.upper_bound.value_or(0),
      solution.queries);
}

void run(const std::string& settings, std::size_t count = 240) {
  const std::vector<Element> elements = some_elements(count);
  const Problem problem = problem_of(settings, elements);
  std::printf("%s:", settings.c_str());
  print(select(problem, elements).solution);
  Engine engine(problem);
  const bool only_grows =
      problem.algorithm == "usm-incremental" || problem.algorithm == "usm-decremental";
  for (std::size_t i = 0; i < std::min<std::size_t>(count, 600); ++i) {
    engine.insert(elements[i]);
    if (i % 3 == 2 && !only_grows) engine.expire(static_cast<std::int64_t>(i / 3));
  }
  print(engine.solution());
  print(engine.certify());
  std::printf("\n");
}

}  // namespace

int main() try {
  for (const ObjectiveDescription& objective : objectives()) {
    const std::string name = "objective " + std::string(objective.name) + " error 0.2";
    for (const char* constraint : {" k 8", " per-group 2", " budget 5"}) run(name + constraint);
    if (objective.payload != Payload::vector || objective.name == "medoids") continue;
    for (const char* similarity : {" similarity dot", " similarity rbf"})
      run(name + similarity + " k 8");
  }
  for (const AlgorithmDescription& algorithm : algorithms()) {
    const std::string name(algorithm.name);
    run("epsilon 0.5 algorithm " + name +
        (name.starts_with("usm") ? " objective cut" : " objective coverage k 8"));
  }
  run("objective facility-location reference given k 8");
  run("objective facility-location within 0.85");
  run("objective facility-location k 40", 5200);
  run("objective medoids k 40", 5200);
  run("objective medoids metric manhattan k 8");
  run("objective features concave log1p k 8");
  run("objective influence cascade given error 0.2 k 8");
  run("objective 2*coverage+log-det k 8");

  const std::vector<Element> elements = some_elements(300);
  Engine engine({.objective = additive(), .constraint = at_most(1)});
  for (const Element& element : elements) engine.insert(element);
  const Reranked results = engine.rerank(10, {.query = elements[0].vector});
  std::printf("rerank:");
  for (std::size_t i = 0; i < results.ids.size(); ++i)
    std::printf(" %s %a", results.ids[i].c_str(), results.relevances[i]);
  std::printf("\n");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
