// Sparse rows in `select`, against the same rows made dense.

#include "dynsub/select.h"
#include "tests/support/distances.h"

namespace dynsub::test {
namespace {

struct SparseSample {
  SparseSample(std::size_t count, std::uint32_t dimensions) : width(dimensions) {
    Dice dice(count);
    for (std::size_t row = 0; row < count; ++row) {
      for (std::uint32_t column = 0; column < width; ++column) {
        if (!dice.chance(1.0 / (2 + column))) continue;
        columns.push_back(column);
        values.push_back(static_cast<float>(dice.unit() - 0.1));
      }
      starts.push_back(columns.size());
    }
  }

  [[nodiscard]] Rows rows() const {
    return {.numbers = values.data(),
            .count = starts.size() - 1,
            .dimensions = width,
            .starts = starts,
            .columns = columns};
  }

  [[nodiscard]] std::vector<Element> elements() const {
    std::vector<Element> all(rows().count);
    for (std::size_t row = 0; row < all.size(); ++row) {
      all[row] = {.id = std::to_string(row), .vector = std::vector<float>(width)};
      for (std::size_t at = starts[row]; at < starts[row + 1]; ++at)
        all[row].vector[columns[at]] = values[at];
    }
    return all;
  }

  std::uint32_t width;
  std::vector<float> values;
  std::vector<std::uint32_t> columns;
  std::vector<std::size_t> starts{0};
};

}  // namespace

TEST_CASE("sparse rows get the picks of their dense twins") {
  const SparseSample sample(300, 40);
  for (const Problem& problem : {Problem{facility_location(), at_most(8)},
                                 {facility_location({}, dot()), at_most(8)},
                                 {facility_location(), within(0.8)},
                                 {medoids(), at_most(3)},
                                 {log_det(rbf()), at_most(3)}}) {
    INFO(describe(problem));
    const Selected sparse = select_rows(problem, sample.rows(), {.assign = true});
    const Selected dense = select(problem, sample.elements(), {.assign = true});
    CHECK(sparse.indices == dense.indices);
    CHECK(sparse.assignments.counts == dense.assignments.counts);
    CHECK(sparse.solution.value == doctest::Approx(dense.solution.value));
    CHECK(sparse.solution.upper_bound >= sparse.solution.value);
  }
}

TEST_CASE("many sparse rows are searched in the memory of their entries") {
  const SparseSample sample(5100, 40);
  Rows rows = sample.rows();
  rows.dimensions = 4'000'000'000;
  const Problem problem{facility_location(), at_most(10)};
  const Selected selected = select_rows(problem, rows, {.memory_bytes = 100 << 20U});
  const std::vector<Element> elements = sample.elements();
  std::vector<Element> chosen;
  for (const std::size_t row : selected.indices) chosen.push_back(elements[row]);
  CHECK(selected.solution.value == doctest::Approx(weighted_value(problem, elements, chosen)));
  CHECK(selected.solution.value >=
        0.995 * select_rows(problem, rows, {.exact = true}).solution.value);
  CHECK(error_of([&] {
          return select_rows({medoids(), at_most(2)}, rows);
        }).code() == ErrorCode::out_of_memory);
}

TEST_CASE("sparse rows whose parts disagree are refused") {
  SparseSample sample(20, 40);
  const auto refusal = [&] {
    return error_of([&] { return select_rows({facility_location(), at_most(2)}, sample.rows()); });
  };
  sample.columns.back() = 40;
  CHECK(has(refusal().what(), "must ascend, and be below 40"));
  sample.starts.back() += 1;
  CHECK(has(refusal().what(), "one start more"));
}

}  // namespace dynsub::test
