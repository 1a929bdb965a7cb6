// Building a batch from the caller's own texts and writing it to an engine in memory, through C++
// and through the shared C library. Nothing is cheaper for each update, so nothing shows more
// overhead.

#include <benchmark/benchmark.h>

#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include "dynsub/c.h"
#include "dynsub/engine.h"

namespace {

// An id, and then its items.
const std::vector<std::vector<std::string>>& some_sets() {
  static const auto sets = [] {
    std::mt19937 random(1);
    std::vector<std::vector<std::string>> all(50'000);
    for (std::size_t i = 0; i < all.size(); ++i) {
      all[i].push_back("e" + std::to_string(i));
      for (auto count = 1 + random() % 19; count > 0; --count)
        all[i].push_back(std::to_string(random() % all.size()));
    }
    return all;
  }();
  return sets;
}

void through_cpp(benchmark::State& state) {
  while (state.KeepRunning()) {
    dynsub::Engine engine({.objective = dynsub::coverage(), .constraint = dynsub::at_most(100)});
    dynsub::Batch batch;
    for (const auto& set : some_sets())
      batch.insert({.id = set[0], .items = {set.begin() + 1, set.end()}});
    engine.write(batch);
  }
}

void must(const dynsub_error* error) {
  if (error != nullptr) std::abort();
}

void through_c(benchmark::State& state) {
  dynsub_problem* problem = nullptr;
  must(dynsub_problem_new(&problem));
  must(dynsub_problem_set(problem, {"objective", 9}, {"coverage", 8}));
  must(dynsub_problem_set(problem, {"k", 1}, {"100", 3}));
  std::vector<dynsub_text> texts;
  while (state.KeepRunning()) {
    dynsub_engine* engine = nullptr;
    dynsub_batch* batch = nullptr;
    must(dynsub_engine_new(problem, nullptr, &engine));
    must(dynsub_batch_new(&batch));
    for (const auto& set : some_sets()) {
      texts.clear();
      for (const std::string& text : set) texts.push_back({text.data(), text.size()});
      dynsub_element element{};
      element.struct_size = sizeof element;
      element.id = texts[0];
      element.items = {&texts[1], texts.size() - 1};
      must(dynsub_batch_insert(batch, &element));
    }
    must(dynsub_engine_write(engine, batch, {}, nullptr, nullptr));
    dynsub_batch_free(batch);
    dynsub_engine_free(engine);
  }
  dynsub_problem_free(problem);
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::RegisterBenchmark("through_cpp", through_cpp)->Unit(benchmark::kMillisecond);
  benchmark::RegisterBenchmark("through_c", through_c)->Unit(benchmark::kMillisecond);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
