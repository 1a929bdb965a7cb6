#include "dynsub/similarities.h"

#include <algorithm>
#include <cmath>

#include "tests/support/support.h"

namespace dynsub::test {

TEST_CASE("the similarities of two arrays are those of the definition, and none is negative") {
  constexpr std::size_t length = 5;
  constexpr std::size_t rows = 50;
  constexpr std::size_t columns = 1030;
  Dice dice(1);
  std::vector<float> numbers((rows + columns) * length);
  for (float& number : numbers) number = static_cast<float>(dice.unit() - 0.5);
  const auto vector = [&](std::size_t i) {
    return std::vector<float>(&numbers[i * length], &numbers[i * length] + length);
  };
  for (const Similarity& similarity : {cosine(), dot(), rbf(), rbf(3)}) {
    std::vector<float> all(rows * columns);
    similarities(similarity, {numbers.data(), rows, length},
                 {&numbers[rows * length], columns, length}, all);
    double worst = 0;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const double truth =
          similarity_of(similarity, vector(i / columns), vector(rows + i % columns));
      worst = std::max(worst, std::abs(all[i] - std::max(truth, 0.0)));
    }
    CHECK(worst < 1e-6);
  }
}

TEST_CASE("arrays that cannot be compared are refused") {
  const std::vector<float> numbers{1, 2, NAN};
  const auto refusal = [&](std::size_t first, std::size_t length, std::size_t room) {
    std::vector<float> out(room);
    return std::string(
        error_of([&] {
          similarities(cosine(), {numbers.data(), 1, 2}, {&numbers[first], 1, length}, out);
        }).what());
  };
  CHECK(has(refusal(0, 1, 1), "of 2 and of 1 numbers"));
  CHECK(has(refusal(0, 2, 2), "room"));
  CHECK(has(refusal(1, 2, 1), "not finite"));
}

}  // namespace dynsub::test
