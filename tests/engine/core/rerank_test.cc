#include <algorithm>
#include <cmath>
#include <numeric>

#include "dynsub/select.h"
#include "tests/support/support.h"
#include "tests/support/vectors.h"

namespace dynsub::test {
namespace {

using Places = std::vector<std::size_t>;
using Ids = std::vector<std::string>;

struct Array {
  explicit Array(const std::vector<Element>& elements) : count(elements.size()) {
    for (const Element& one : elements)
      numbers.insert(numbers.end(), one.vector.begin(), one.vector.end());
  }
  [[nodiscard]] Rows rows() const { return {numbers.data(), count, numbers.size() / count}; }

  std::size_t count;
  std::vector<float> numbers;
};

double cosine_of(const std::vector<float>& x, const std::vector<float>& y) {
  const auto dot = [](const std::vector<float>& a, const std::vector<float>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                              [](double p, double q) { return p * q; });
  };
  return dot(x, y) / std::sqrt(dot(x, x) * dot(y, y));
}

// By Gaussian elimination.
double log_det_of(const std::vector<Element>& all, const Places& picks) {
  std::vector<std::vector<double>> matrix;
  for (const std::size_t i : picks) {
    matrix.emplace_back();
    for (const std::size_t j : picks)
      matrix.back().push_back(cosine_of(all[i].vector, all[j].vector) + (i == j ? 1e-9 : 0));
  }
  double sum = 0;
  for (std::size_t i = 0; i < picks.size(); ++i) {
    sum += std::log(matrix[i][i]);
    for (std::size_t j = i + 1; j < picks.size(); ++j) {
      const double factor = matrix[j][i] / matrix[i][i];
      for (std::size_t at = i; at < picks.size(); ++at) matrix[j][at] -= factor * matrix[i][at];
    }
  }
  return sum;
}

Places plain_greedy(const std::vector<Element>& all, const std::vector<double>& scores,
                    std::size_t k, double diversity) {
  const auto count = static_cast<double>(scores.size());
  const double mean = std::accumulate(scores.begin(), scores.end(), 0.0) / count;
  double variance = 0;
  for (const double score : scores) variance += (score - mean) * (score - mean) / count;
  Places picks{static_cast<std::size_t>(std::ranges::max_element(scores) - scores.begin())};
  while (picks.size() < k) {
    std::pair<double, std::size_t> best{-HUGE_VAL, 0};
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (std::ranges::count(picks, i) > 0) continue;
      picks.push_back(i);
      best = std::max(best, {(1 - diversity) * scores[i] / std::sqrt(variance) +
                                 diversity * log_det_of(all, picks),
                             i});
      picks.pop_back();
    }
    picks.push_back(best.second);
  }
  std::ranges::sort(picks, std::greater(), [&](std::size_t i) { return scores[i]; });
  return picks;
}

}  // namespace

TEST_CASE("rerank is greedy on its definition, whatever the scores' scale and sign") {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    Dice dice(seed);
    std::vector<Element> all(30, {.vector = std::vector<float>(2 + dice.below(10))});
    for (Element& row : all)
      std::ranges::generate(row.vector, [&] { return static_cast<float>(dice.unit() - 0.3); });
    std::vector<double> scores(all.size());
    std::ranges::generate(scores, [&] { return dice.unit() - 0.7; });
    const std::size_t k = 2 + dice.below(7);
    const double diversity = static_cast<double>(dice.below(6)) / 5;
    INFO("seed ", seed, ", k ", k, ", diversity ", diversity, ", length ", all[0].vector.size());
    const Places expected = plain_greedy(all, scores, k, diversity);
    const Array array(all);
    CHECK(rerank(array.rows(), k, {.scores = scores, .diversity = diversity}).indices == expected);
    for (double& score : scores) score = 1e300 * score + 1e299;
    CHECK(rerank(array.rows(), k, {.scores = scores, .diversity = diversity}).indices == expected);
  }
}

TEST_CASE("rerank passes over a copy, but gives k results even if all are copies") {
  const Array array(
      {{.vector = {1, 0}}, {.vector = {2, 0}}, {.vector = {1, 1}}, {.vector = {-1, 0}}});
  const std::vector<float> query{1, 0};
  const Reranked two = rerank(array.rows(), 2, {.query = query});
  CHECK(two.indices == Places{0, 2});
  CHECK(two.relevances[1] == doctest::Approx(std::sqrt(0.5)));
  CHECK(rerank(array.rows(), 2, {.query = query, .diversity = 0}).indices == Places{0, 1});
  CHECK(rerank(array.rows(), 2, {.query = query, .candidates = 1}).indices == Places{0, 1});
  CHECK(rerank(array.rows(), SIZE_MAX, {.query = query}).indices == Places{0, 1, 2, 3});
  for (const float entry : {3.0F, 0.0F}) {
    const Array copies(std::vector<Element>(50, {.vector = {entry, entry}}));
    CHECK(rerank(copies.rows(), 4, {.query = query, .diversity = 1}).indices == Places{0, 1, 2, 3});
  }
}

TEST_CASE("the copy of a hit that is far ahead of all the other rows gives way") {
  std::vector<Element> all = cloud(1, {.count = 200, .dimensions = 64, .spread = 3});
  all[1].vector = all[0].vector;
  std::vector<double> scores(all.size());
  scores[0] = scores[1] = 1;
  const Places found = rerank(Array(all).rows(), 10, {.scores = scores}).indices;
  CHECK(found.front() == 0);
  CHECK(std::ranges::count(found, 1) == 0);
}

TEST_CASE("an engine reranks as an array of its matching rows does, with sketches or without") {
  std::vector<Element> all = cloud(3, {.count = 1500, .dimensions = 24});
  std::vector<Element> tagged;
  for (std::size_t i = 0; i < all.size(); i += 2) {
    all[i].tags = {"even"};
    tagged.push_back(all[i]);
  }
  for (const Objective& objective : {facility_location(), additive()}) {
    Engine engine({objective, at_most(2)});
    engine.start_from(all, {});
    for (const Element& asked : cloud(4, {.count = 10, .dimensions = 24})) {
      const Reranked expected = rerank(Array(tagged).rows(), 5, {.query = asked.vector});
      const Reranked found = engine.rerank(5, {.query = asked.vector, .where = {"even"}});
      CHECK(found.relevances == expected.relevances);
      for (std::size_t i = 0; i < 5; ++i) CHECK(found.ids.at(i) == tagged[expected.indices[i]].id);
    }
  }
}

TEST_CASE("scores go with the ids of among, and a repeated one has its highest") {
  Engine engine({additive(), at_most(1)});
  engine.insert({.id = "a", .vector = {1, 0}});
  engine.insert({.id = "b", .vector = {0, 1}});
  engine.insert({.id = "bare"});
  const std::vector<double> scores{9, -1, -3, -2};
  const Reranked found = engine.rerank(3, {.scores = scores, .among = Ids{"gone", "b", "a", "a"}});
  CHECK(found == Reranked{{1, 3}, {"b", "a"}, {-1, -2}});
  const std::vector<float> query{1, 0};
  CHECK(has(error_of([&] { return engine.rerank(1, {.query = query}); }).what(),
            R"("bare" has no vector)"));
}

TEST_CASE("a bad request to rerank is refused with its cause") {
  const Array array({{.vector = {1, 0}}, {.vector = {NAN, 0}}});
  const auto refusal_of = [&](std::size_t k, const RerankOptions& options) {
    return error_of([&] { return rerank(array.rows(), k, options); });
  };
  const std::vector<float> query{1, 0};
  const std::vector<double> scores{1, HUGE_VAL};
  CHECK(refusal_of(1, {.query = query}).position() == 1);
  CHECK(has(refusal_of(1, {.scores = scores}).what(), "the score is inf"));
  CHECK(has(refusal_of(0, {.query = query}).what(), "at least 1"));
  CHECK(has(refusal_of(1, {}).what(), "give a query or scores"));
  CHECK(has(refusal_of(1, {.query = query, .scores = scores}).what(), "not both"));
  CHECK(has(refusal_of(1, {.query = query, .diversity = NAN}).what(), "from 0 to 1"));
  CHECK(has(refusal_of(1, {.query = std::span(query).first(1)}).what(), "has 1 entries"));
  CHECK(has(refusal_of(1, {.query = std::span(query).last(1)}).what(), "all zeros"));
  CHECK(has(refusal_of(1, {.scores = std::span(scores).first(1)}).what(),
            "2 rows cannot have 1 score"));
}

}  // namespace dynsub::test
