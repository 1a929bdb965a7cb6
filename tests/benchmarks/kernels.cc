// The vector kernels on every SIMD target of this machine, and on the scalar path.

#include "engine/numeric/kernels.h"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <string>
#include <vector>

#include "engine/numeric/byte_products.h"

namespace {

using dynsub::engine::PackedPoints;

std::vector<float> some_vector(std::size_t length, std::size_t salt) {
  std::vector<float> vector(length);
  for (std::size_t i = 0; i < length; ++i) vector[i] = static_cast<float>((i + 1) * salt % 17) / 17;
  return vector;
}

template <double (*Kernel)(std::span<const float>, std::span<const float>)>
void measure_pair(benchmark::State& state) {
  const auto left = some_vector(state.range(0), 3);
  const auto right = some_vector(state.range(0), 5);
  while (state.KeepRunning()) benchmark::DoNotOptimize(Kernel(left, right));
}

// The second argument is the number of vectors that are compared with the points at once.
constexpr std::size_t point_count = 256;

template <bool IsGaussian>
void measure_floats(benchmark::State& state) {
  using Kind = dynsub::engine::Comparison::Kind;
  PackedPoints points(point_count, state.range(0));
  for (std::size_t i = 0; i < point_count; ++i) points.set(i, some_vector(state.range(0), i));
  const auto vector = some_vector(state.range(0), 3);
  const std::vector<const float*> vectors(state.range(1), vector.data());
  std::vector<float> out(vectors.size() * point_count);
  while (state.KeepRunning()) {
    points.compare(vectors, {IsGaussian ? Kind::gaussian : Kind::product, 0.01F}, {0, point_count},
                   out.data());
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(out));
}

void measure_bytes(benchmark::State& state) {
  const std::vector<std::int8_t> vector(state.range(0), 1);
  dynsub::engine::PackedBytes points(vector.size());
  points.resize(point_count);
  for (std::size_t i = 0; i < point_count; ++i) points.set(i, vector.data());
  const std::vector<const std::int8_t*> vectors(state.range(1), vector.data());
  const std::vector<std::int32_t> sums(vectors.size(), static_cast<std::int32_t>(vector.size()));
  std::vector<std::int32_t> out(vectors.size() * point_count);
  while (state.KeepRunning()) {
    points.products(vectors, sums.data(), {0, point_count}, out.data());
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(out));
}

void add_for_each_target(const std::string& name, void (*measure)(benchmark::State&),
                         const std::vector<std::int64_t>& at_once = {1}) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    const auto on_target = [=](benchmark::State& state) {
      hwy::SetSupportedTargetsForTest(target);
      measure(state);
    };
    const std::string label = name + "/" + hwy::TargetName(target);
    benchmark::RegisterBenchmark(label.c_str(), on_target)->ArgsProduct({{64, 384}, at_once});
  }
}

}  // namespace

int main(int argc, char** argv) {
  add_for_each_target("products_of_bytes", measure_bytes, {1, 48});
  add_for_each_target("products_of_floats", measure_floats<false>, {1, 48});
  add_for_each_target("gaussians_of_floats", measure_floats<true>, {1, 48});
  add_for_each_target("dot_product", measure_pair<dynsub::engine::dot_product>);
  add_for_each_target("squared_distance", measure_pair<dynsub::engine::squared_distance>);
  add_for_each_target("excess_over", measure_pair<dynsub::engine::excess_over>);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
