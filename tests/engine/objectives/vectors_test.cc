// The vector objectives beyond their definitions, which objectives_test.cc holds them to.

#include <hwy/targets.h>

#include <cmath>
#include <limits>

#include "dynsub/engine.h"
#include "engine/core/core.h"
#include "engine/numeric/elementary.h"
#include "engine/numeric/kernels.h"
#include "engine/objectives/row_cache.h"
#include "tests/support/streams.h"
#include "tests/support/workbench.h"

namespace dynsub::test {
namespace {

std::vector<float> random_vector(Dice& dice, std::size_t length, double least = -1) {
  std::vector<float> vector(length);
  for (float& entry : vector) entry = static_cast<float>(least + (1 - least) * dice.unit());
  return vector;
}

// Lengths and counts that fill no register evenly.
std::vector<Problem> wide_problems() {
  Dice dice(1);
  std::vector<std::vector<float>> points(70);
  for (auto& point : points) point = random_vector(dice, 37);
  std::vector<Problem> problems;
  for (const Similarity& similarity : {cosine(), dot(), rbf(0.05)}) {
    for (const Objective& objective :
         {facility_location(points, similarity), log_det(similarity), dpp(similarity)}) {
      problems.push_back({.objective = objective, .constraint = at_most(20)});
    }
  }
  problems.push_back({.objective = features(), .constraint = at_most(20)});
  return problems;
}

Solution after_a_window(const Problem& problem, const EngineOptions& options = {}) {
  Dice dice(2);
  Engine engine(problem, options);
  for (int i = 0; i < 90; ++i) {
    const double least = problem.objective.name == "features" ? 0 : -1;
    engine.insert({.id = std::to_string(i % 50), .vector = random_vector(dice, 37, least)});
  }
  return engine.solution();
}

double ulps_apart(double value, double truth) {
  return std::abs(value - truth) / (std::nextafter(std::abs(truth), HUGE_VAL) - std::abs(truth));
}

}  // namespace

TEST_CASE("every SIMD target gives the same values and digests") {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const Problem& problem : wide_problems()) {
    const Solution native = after_a_window(problem);
    for (const std::int64_t target : targets) {
      INFO(describe(problem), hwy::TargetName(target));
      hwy::SetSupportedTargetsForTest(target);
      CHECK(after_a_window(problem) == native);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST_CASE("the kernels match plain loops at every length") {
  Dice dice(3);
  for (std::size_t length = 1; length <= 70; ++length) {
    const std::vector<float> x = random_vector(dice, length);
    const std::vector<float> y = random_vector(dice, length);
    double product = 0;
    double distance = 0;
    double excess = 0;
    for (std::size_t i = 0; i < length; ++i) {
      const double difference = static_cast<double>(x[i]) - y[i];
      product += static_cast<double>(x[i]) * y[i];
      distance += difference * difference;
      excess += std::max(difference, 0.0);
    }
    CHECK(engine::dot_product(x, y) == doctest::Approx(product).epsilon(1e-13));
    CHECK(engine::squared_distance(x, y) == doctest::Approx(distance).epsilon(1e-13));
    CHECK(engine::excess_over(x, y) == doctest::Approx(excess).epsilon(1e-13));

    engine::PackedPoints points(length, length);
    points.set(length - 1, y);
    std::vector<float> row(points.width());
    const std::array vectors{x.data()};
    points.compare(vectors, {}, {0, row.size()}, row.data());
    CHECK(row[length - 1] == doctest::Approx(product).epsilon(1e-5));
    points.compare(vectors, {engine::Comparison::Kind::gaussian, 0.25F}, {0, row.size()},
                   row.data());
    CHECK(row[length - 1] == doctest::Approx(std::exp(-distance / 4)).epsilon(1e-5).scale(0));
    CHECK((row.back() == 0) == (length != engine::PackedPoints::block));
  }
}

TEST_CASE("the portable exp and log are within four units in the last place") {
  Dice dice(4);
  for (int i = 0; i < 20'000; ++i) {
    const double x = std::ldexp(1 + dice.unit(), static_cast<int>(dice.below(60)) - 52);
    const double wide = std::ldexp(1 + dice.unit(), static_cast<int>(dice.below(2000)) - 1000);
    REQUIRE(ulps_apart(engine::portable_exp(-x), std::exp(-x)) <= 4);
    REQUIRE(ulps_apart(engine::portable_log(x), std::log(x)) <= 4);
    REQUIRE(ulps_apart(engine::portable_log(wide), std::log(wide)) <= 4);
    REQUIRE(ulps_apart(engine::portable_log1p(x), std::log1p(x)) <= 4);
  }
  CHECK(engine::portable_log(1) == 0);
  CHECK(engine::portable_exp(0) == 1);
  CHECK(engine::portable_exp(-1e300) == 0);
}

TEST_CASE("results do not depend on the memory for cached similarities") {
  for (const Problem& problem : wide_problems()) {
    INFO(describe(problem));
    const Solution roomy = after_a_window(problem);
    CHECK(after_a_window(problem, {.cache_bytes = 0}) == roomy);
    CHECK(after_a_window(problem, {.cache_bytes = 3000}) == roomy);
  }
}

TEST_CASE("the cache keeps to its budget, and never takes a row for that of a slot's next owner") {
  struct Row {
    std::string id;
    [[nodiscard]] std::size_t bytes() const { return id.empty() ? 0 : 100; }
  };
  Workbench bench({.objective = additive()});
  engine::RowCache<Row> cache(bench.context.ground, 450);
  for (int i = 0; i < 50; ++i) {
    const engine::Slot slot = bench.add({.id = std::to_string(i)});
    const auto fill = [&](Row& row) { row.id += std::to_string(i); };
    CHECK(cache.get(slot, fill).id == std::to_string(i));
    CHECK(cache.bytes() <= 450);
    if (i % 2 == 0) bench.remove(slot);
  }
  CHECK(cache.bytes() == 400);
}

TEST_CASE("duplicate, nearly equal, zero and huge vectors give finite values") {
  for (const Similarity& similarity : {cosine(), dot(), rbf()}) {
    for (const Objective& objective :
         {log_det(similarity), log_det(similarity, 1e-6), dpp(similarity),
          facility_location({{1e15F, -1e15F}, {0, 0}}, similarity)}) {
      for (const Constraint& constraint : {at_most(12), unconstrained()}) {
        const Problem problem{.objective = objective, .constraint = constraint};
        INFO(describe(problem));
        engine::Core core(problem);
        const float huge = similarity.name == "dot" && objective.reference.empty() ? 22 : 1e15F;
        const std::vector<std::vector<float>> vectors{
            {1, 2}, {1, std::nextafter(2.0F, 3.0F)}, {0, 0}, {1e-40F, 0}, {huge, -huge}};
        for (std::size_t i = 0; i < 40; ++i) {
          core.apply(std::vector<Update>{
              Insert{{.id = std::to_string(i % 27), .vector = vectors[i % 5]}}});
          REQUIRE(std::isfinite(core.selector().solution().value));
          REQUIRE(core.selector().solution().value >= 0);
          REQUIRE(std::isfinite(core.selector().solution().upper_bound.value()));
        }
        core.check_invariants();
      }
    }
  }
}

TEST_CASE("a DPP takes one of each pair of duplicates, and no zero vector") {
  Engine engine({.objective = dpp(), .constraint = at_most(5)});
  engine.insert({.id = "east", .vector = {1, 0}});
  engine.insert({.id = "far east", .vector = {3, 0}});
  engine.insert({.id = "nowhere", .vector = {0, 0}});
  engine.insert({.id = "south", .vector = {0, -2}});
  CHECK(engine.solution().ids == std::vector<std::string>{"east", "south"});
  CHECK(engine.solution().value == doctest::Approx(2 * std::log(10)));
}

TEST_CASE("the paper's DPP has rising gains, so it gets no guarantee and no bound") {
  Objective objective = dpp(dot(), 2);
  objective.plus_one = true;
  Engine engine({.objective = objective, .constraint = at_most(3)});
  engine.insert({.id = "x", .vector = {1, 0, 0}});
  engine.insert({.id = "y", .vector = {0, 1, 0}});
  engine.insert({.id = "z", .vector = {0, 0, 1}});
  CHECK(engine.solution().value == doctest::Approx(std::log(1 + 8) - std::log(2)));
  CHECK(!engine.solution().guarantee);
  CHECK(!engine.solution().upper_bound);
}

TEST_CASE("a vector that the objective cannot use is refused") {
  const auto refusal = [](const Objective& objective, const Element& element) {
    Engine engine({.objective = objective, .constraint = at_most(2)});
    const Error error = error_of([&] { engine.insert(element); });
    CHECK(error.code() == ErrorCode::invalid_update);
    CHECK(engine.solution().sequence == 0);
    return std::string(error.what());
  };
  constexpr float nan = std::numeric_limits<float>::quiet_NaN();
  CHECK(has(refusal(facility_location({{1, 2}}), {.id = "a", .vector = {1}}),
            "reference points have 2"));
  CHECK(has(refusal(log_det(), {.id = "a", .items = {"x"}}), "no vector"));
  CHECK(has(refusal(log_det(), {.id = "a", .vector = {1, nan}}), "entry 2"));
  CHECK(has(refusal(dpp(), {.id = "a", .vector = {HUGE_VALF}}), "entry 1"));
  CHECK(has(refusal(dpp(), {.id = "a", .vector = {-1e20F}}), "beyond"));
  CHECK(has(refusal(log_det(dot()), {.id = "a", .vector = {1e6F}}), "raise the noise"));
  CHECK(has(refusal(features(), {.id = "a", .vector = {1, -1}}), "cannot be negative"));
  CHECK(has(refusal(features(), {.id = "a", .items = {{"x", 1e300}}}), "beyond"));
}

TEST_CASE("settings of an objective that make no sense are refused") {
  const auto refusal = [](const Objective& objective) {
    return std::string(error_of([&] { Engine({.objective = objective}); }).what());
  };
  CHECK(has(refusal(facility_location({{}})), "reference point 1 has no entries"));
  CHECK(has(refusal(facility_location({{1, 2}, {3}})), "reference point 2 has 1"));
  CHECK(has(refusal(facility_location({{HUGE_VALF}})), "reference point 1"));
  CHECK(has(refusal(log_det(rbf(0))), "gamma"));
  CHECK(has(refusal(log_det({.name = "euclid"})), "cosine, dot or rbf"));
  CHECK(has(refusal(log_det(cosine(), -1)), "noise"));
  CHECK(has(refusal(features("cube")), "sqrt or log1p"));
}

}  // namespace dynsub::test
