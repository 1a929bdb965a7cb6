// The longest updates of a large store. It takes one update a call: first insertions that fill it,
// and then as many updates again that slide its window. The store is made in the present folder.
//
//     benchmark_pauses [LIVE-ELEMENTS [STREAM]]

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "dynsub/store.h"

namespace {

using Random = std::mt19937_64;

struct Stream {
  std::string name;
  std::size_t (*items)(Random&);
  std::size_t universe;  // 0 for as many items as there are live elements.
};

std::size_t heavy_tailed(Random& random) {
  const double unit = static_cast<double>(random() % 1'000'000 + 1) / 1e6;
  return std::min<std::size_t>(2000, static_cast<std::size_t>(5 / std::sqrt(unit)));
}

void print_row(const std::string& name, std::vector<double> microseconds) {
  const double mean = std::accumulate(microseconds.begin(), microseconds.end(), 0.0) /
                      static_cast<double>(microseconds.size());
  std::ranges::sort(microseconds);
  std::printf("| %s | %.1f µs | %.0f µs | %.1f ms |\n", name.c_str(), mean,
              microseconds[microseconds.size() * 999 / 1000], microseconds.back() / 1000);
}

void measure(const Stream& stream, std::size_t live) {
  const std::string folder = "benchmark_pauses.db";
  std::filesystem::remove_all(folder);
  auto store = dynsub::Store::open(
      folder, {.objective = dynsub::coverage(), .constraint = dynsub::at_most(100)});
  std::vector<double> microseconds;
  microseconds.reserve(live);
  const auto time = [&](const dynsub::Update& update) {
    const auto start = std::chrono::steady_clock::now();
    store.apply({&update, 1});
    microseconds.push_back(
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
            .count());
  };

  Random random(1);
  const std::size_t universe = stream.universe == 0 ? live : stream.universe;
  const auto insert = [&](std::size_t number) {
    dynsub::Element element{.id = "e" + std::to_string(number)};
    for (std::size_t count = stream.items(random); count > 0; --count) {
      element.items.emplace_back(std::to_string(random() % universe));
    }
    time(dynsub::Insert{element});
  };
  for (std::size_t i = 0; i < live; ++i) insert(i);
  print_row(stream.name + ", filling", microseconds);
  microseconds.clear();
  for (std::size_t i = 0; i <= live / 2; ++i) {
    insert(live + i);
    time(dynsub::Erase{"e" + std::to_string(i)});
  }
  print_row(stream.name + ", sliding", microseconds);
  store.close();
  std::filesystem::remove_all(folder);
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::vector<Stream> streams{
      {"skewed", heavy_tailed, 0},
      {"overlapping", [](Random& /*random*/) -> std::size_t { return 10; }, 1000},
      {"ties", [](Random& /*random*/) -> std::size_t { return 1; }, 20}};
  std::puts("| Stream | Mean | 99.9th percentile | Longest |\n|---|---|---|---|");
  for (const Stream& stream : streams) {
    if (arguments.size() > 1 && arguments[1] != stream.name) continue;
    measure(stream, arguments.empty() ? 1'000'000 : std::stoul(arguments[0]));
  }
}
