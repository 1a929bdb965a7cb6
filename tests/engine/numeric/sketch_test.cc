// The kernels behind the search for exemplars, on every SIMD target.

#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "engine/algorithms/exemplars/shortlists.h"
#include "engine/numeric/scans.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

using engine::Reading;
using engine::Slot;

void on_every_target(const std::function<void()>& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

// Smooth, whole, lopsided, tiny and huge ones, and some whose rounding errors all point one way.
std::vector<float> awkward_vector(Dice& dice, std::size_t length, std::size_t kind) {
  std::vector<float> vector(length);
  for (std::size_t i = 0; i < length; ++i) {
    const double any = 2 * dice.unit() - 1;
    vector[i] = static_cast<float>(std::array{any, std::floor(128 * any), i == 0 ? 900 : any,
                                              1e-33 * any, 1e12 * any, i == 0 ? 127.3 : 40.59,
                                              50 + any / 100, 0.0}[kind % 8]);
  }
  return vector;
}

}  // namespace

TEST_CASE("products of bytes are exact at every length and count, and at the extremes") {
  on_every_target([] {
    Dice dice(1);
    for (const std::size_t length : {1, 2, 3, 4, 7, 33, 64, 131}) {
      const std::size_t count = 1 + dice.below(90);
      std::vector<std::vector<std::int8_t>> vectors(count, std::vector<std::int8_t>(length, -128));
      std::vector<const std::int8_t*> rows;
      std::vector<std::int32_t> sums;
      engine::PackedBytes packed(length);
      packed.resize(count);
      for (std::size_t i = 0; i < count; ++i) {
        for (std::int8_t& entry : vectors[i])
          entry = i == 0 ? entry : static_cast<std::int8_t>(i == 1 ? 127 : dice.below(256));
        rows.push_back(vectors[i].data());
        sums.push_back(std::accumulate(vectors[i].begin(), vectors[i].end(), 0));
        packed.set(i, rows[i]);
      }
      const std::size_t width = engine::in_registers(count);
      std::vector<std::int32_t> all(count * width);
      packed.products(rows, sums.data(), {0, width}, all.data());
      for (std::size_t i = 0; i < count; ++i) {
        std::vector<std::int32_t> expected(count);
        for (std::size_t j = 0; j < count; ++j)
          expected[j] = std::inner_product(rows[i], rows[i] + length, rows[j], 0);
        std::vector<std::int32_t> single(count);
        engine::byte_products(vectors[i], sums[i], rows, single.data());
        REQUIRE(single == expected);
        REQUIRE(std::ranges::equal(std::span(all).subspan(i * width, count), expected));
      }
    }
  });
}

TEST_CASE("no ceiling is below its similarity, in bytes or in floats") {
  Dice dice(2);
  for (const std::size_t length : {1, 3, 40, 140'000}) {
    std::vector<std::vector<float>> vectors(length < 100 ? 64 : 8);
    std::vector<Slot> slots;
    for (auto& vector : vectors) {
      vector = awkward_vector(dice, length, slots.size());
      slots.push_back(Slot(slots.size()));
    }
    for (const Similarity& similarity : {cosine(), dot(), rbf(), rbf(40), rbf(1e-5)}) {
      engine::Points points(similarity);
      points.resize(slots.size(), length);
      for (const Slot slot : slots) points.set(slot, vectors[index(slot)].data());
      for (const auto precision : {engine::Precision::bytes, engine::Precision::floats}) {
        INFO(similarity.name, " at length ", length);
        engine::Panel(points, precision, slots)
            .sweep(slots, Reading::ceiling, [&](auto row, auto, auto ceilings) {
              for (const Slot slot : slots) {
                const float found = points.similarity(Slot(row), slot);
                REQUIRE(std::max(ceilings[index(slot)], 0.0F) >= found);
                const double truth = similarity_of(similarity, vectors[row], vectors[index(slot)]);
                if (length < 100)
                  REQUIRE(std::abs(found - std::max(truth, 0.0)) <= 1e-7 * std::abs(truth) + 1e-15);
              }
            });
      }
    }
  }
}

TEST_CASE("every half becomes the float that it stands for") {
  on_every_target([] {
    std::vector<std::uint16_t> halves(65'536 + 3);
    std::iota(halves.begin(), halves.end(), 0);
    std::vector<float> floats(halves.size());
    engine::widen(halves.data(), NumberType::float16, floats);
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < halves.size(); ++i) {
      const int exponent = halves[i] >> 10 & 31;
      const int mantissa = halves[i] & 1023;
      const double size = exponent == 31 ? HUGE_VAL
                                         : std::ldexp(mantissa + (exponent > 0 ? 1024 : 0),
                                                      std::max(exponent, 1) - 25);
      const bool is_right = exponent == 31 && mantissa > 0
                                ? std::isnan(floats[i])
                                : floats[i] == (halves[i] >= 0x8000 ? -size : size);
      wrong += is_right ? 0 : 1;
    }
    CHECK(wrong == 0);
  });
}

TEST_CASE(
    "a shortlist has the largest readings, with ties to the earlier, and none above its floor is "
    "lost") {
  on_every_target([] {
    Dice dice(3);
    for (const std::size_t most : {1, 5, 16, 40}) {
      std::vector<float> readings(400);
      for (float& reading : readings) reading = static_cast<float>(dice.below(120)) - 20;
      engine::Shortlists lists(1, most);
      lists.offer(0, 0, std::span(readings).first(208));
      lists.offer(0, 208, std::span(readings).subspan(208));
      std::vector<std::uint32_t> places(readings.size());
      std::iota(places.begin(), places.end(), 0);
      std::ranges::stable_sort(places, std::greater(),
                               [&](std::uint32_t place) { return readings[place]; });
      CHECK(std::ranges::equal(lists.take_sorted(0), std::span(places).first(most), {},
                               &engine::Match::place));
      CHECK(lists.cutoff(0) >= readings[places[most]]);
    }
  });
}

TEST_CASE("a row that is rounded up to bytes bounds its excess, and closely") {
  Dice dice(4);
  for (const double scale : {1e-20, 1.0, 1e30}) {
    for (const double least : {-1.0, 0.999}) {
      std::vector<float> row(128);
      std::vector<float> floors(row.size());
      for (float& entry : row)
        entry = static_cast<float>(scale * (least + (1 - least) * dice.unit()));
      for (float& floor : floors) floor = std::max(0.0F, row[dice.below(row.size())]);
      std::vector<double> ceilings;
      on_every_target([&] {
        std::vector<std::uint8_t> bytes(row.size());
        const engine::RoundedUp rounded = engine::round_up(row, bytes.data());
        ceilings.push_back(engine::excess_ceiling(bytes.data(), rounded, floors));
        CHECK(ceilings.back() == ceilings.front());
      });
      CHECK(ceilings.front() >= engine::excess_over(row, floors));
      CHECK(ceilings.front() <= engine::excess_over(row, floors) + 128 * scale * (1 - least) / 16);
    }
  }
}

}  // namespace dynsub::test
