#include <numeric>

#include "dynsub/select.h"
#include "engine/core/core.h"
#include "tests/support/streams.h"
#include "tests/tools/cli/process.h"
#include "tools/bench/baselines/baseline.h"
#include "tools/formats/update_log.h"

namespace dynsub::test {
namespace {

std::vector<Update> sliding_window(const Problem& problem, std::uint64_t seed) {
  Dice dice(seed);
  std::vector<Update> stream;
  for (int i = 0; i < 30; ++i) {
    Element element = random_element(problem, dice, 16, 2);
    element.id = "e" + std::to_string(i);
    stream.emplace_back(Insert{element});
    if (i >= 7) stream.emplace_back(Erase{"e" + std::to_string(i - 7)});
  }
  return stream;
}

// What each is proven to reach after every update, on a monotone objective.
double ratio_of(std::string_view baseline) {
  if (baseline == "greedy") return 0.5;
  if (baseline == "sieve-streaming") return 0.425;
  if (baseline == "streaming-swapping") return 0.25;
  return baseline == "cnz" ? 0.25 : 0;
}

}  // namespace

TEST_CASE("every baseline reports an allowed set truly, and meets its ratio") {
  for (const engine::AlgorithmEntry& baseline : bench::baseline_table()) {
    for (const Problem& problem : every_pairing()) {
      if (problem.algorithm != "auto" || !fits(baseline, problem)) continue;
      INFO(std::string(baseline.name), " ", describe(problem));
      engine::Core core(problem, {.cache_bytes = 0}, baseline.make);
      Collection collection;
      for (const Update& update : baseline.name == "cnz"
                                      ? sliding_window(problem, 1)
                                      : random_stream(problem, 1, {.most_live = 7})) {
        core.apply({&update, 1});
        collection.apply(update);
        const Solution solution = core.selector().solution();
        const std::vector<Element> chosen = collection.find(solution.ids);
        REQUIRE(is_allowed(problem, chosen));
        REQUIRE(solution.value ==
                doctest::Approx(value_of(problem, chosen)).epsilon(precision_of(problem)));
        if (!engine::is_monotone(problem) || ratio_of(baseline.name) == 0) continue;
        REQUIRE(solution.value >=
                ratio_of(baseline.name) * optimum_of(problem, collection.all()) * (1 - 1e-5));
      }
    }
  }
}

TEST_CASE("restarted greedy skips no restart that would have changed its answer") {
  for (const Constraint& constraint : {at_most(3), per_group(1), forest(3)}) {
    const Problem problem{.objective = coverage(), .constraint = constraint};
    engine::Core core(problem, {.cache_bytes = 0}, bench::make_restarted_greedy);
    std::vector<Element> live;
    for (const Update& update : sliding_window(problem, 2)) {
      core.apply({&update, 1});
      const auto* insert = std::get_if<Insert>(&update);
      insert != nullptr ? live.push_back(insert->element) : void(live.erase(live.begin()));
      REQUIRE(core.selector().solution().ids == select(problem, live).solution.ids);
    }
  }
}

TEST_CASE("bench gives a row for each algorithm and k, worked by hand") {
  const Scratch scratch;
  std::string text;
  for (const double score : {1, 4, 2})
    text += formats::format_insertion({.id = std::to_string(score), .score = score}) + '\n';
  const Arguments bench{"bench", scratch.write("log", text), "--objective", "additive", "--seeds",
                        "2"};
  const std::string rows =
      output_of(bench + Arguments{"-k", "1,2", "--algorithm", "leveling,greedy", "--json"});
  CHECK(std::ranges::count(rows, '\n') == 4);
  CHECK(field(rows, "mean_value") == "4");  // Of 1, 5 and 6.
  CHECK(field(rows, "share_of_greedy") == "1");
  CHECK(field(rows, "changes") == "4");
  // The values are 1, 4, 4, and then 2, 1, 0.
  CHECK(field(output_of(bench + Arguments{"-k", "1", "--delete-chosen", "9", "--json"}),
              "mean_value") == "2");
  CHECK(has(output_of(bench + Arguments{"-k", "1"}), "of greedy"));
  const Outcome unfit = run_tool(bench + Arguments{"-k", "1", "--algorithm", "random-half"});
  CHECK(unfit.status == 2);
  CHECK(has(unfit.err, "sieve-streaming"));
}

}  // namespace dynsub::test
