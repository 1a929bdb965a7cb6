// The vector kernels on every SIMD target of this machine, and on the scalar path.

#include "engine/numeric/kernels.h"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <string>
#include <vector>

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

template <bool IsGaussian>
void measure_row(benchmark::State& state) {
  PackedPoints points(128, state.range(0));
  for (std::size_t i = 0; i < points.count(); ++i) points.set(i, some_vector(state.range(0), i));
  const auto vector = some_vector(state.range(0), 3);
  std::vector<float> row(points.width());
  while (state.KeepRunning()) {
    IsGaussian ? points.gaussians(vector, 0.01F, row) : points.products(vector, row);
    benchmark::ClobberMemory();
  }
}

void add_for_each_target(const std::string& name, void (*measure)(benchmark::State&)) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    const auto on_target = [=](benchmark::State& state) {
      hwy::SetSupportedTargetsForTest(target);
      measure(state);
    };
    const std::string label = name + "/" + hwy::TargetName(target);
    benchmark::RegisterBenchmark(label.c_str(), on_target)->Arg(64)->Arg(768);
  }
}

}  // namespace

int main(int argc, char** argv) {
  add_for_each_target("products_with_128_points", measure_row<false>);
  add_for_each_target("gaussians_with_128_points", measure_row<true>);
  add_for_each_target("dot_product", measure_pair<dynsub::engine::dot_product>);
  add_for_each_target("squared_distance", measure_pair<dynsub::engine::squared_distance>);
  add_for_each_target("excess_over", measure_pair<dynsub::engine::excess_over>);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
