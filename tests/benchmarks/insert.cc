// One unbatched Store::insert, beside its two parts: one bare RocksDB put of the record that it
// logs, and one Engine::insert. Each run fills a new folder in the present one. The checkpoints on
// the way count, and closing does not.

#include <benchmark/benchmark.h>
#include <rocksdb/db.h>

#include <array>
#include <filesystem>
#include <memory>
#include <random>

#include "dynsub/engine.h"
#include "dynsub/store.h"
#include "storage/disk/open_into.h"
#include "storage/format/records.h"

namespace {

constexpr std::size_t insertions = 200'000;

std::vector<dynsub::Update> some_insertions() {
  std::mt19937 random(1);
  std::vector<dynsub::Update> updates;
  for (std::size_t i = 0; i < insertions; ++i) {
    dynsub::Element element{.id = "e" + std::to_string(i)};
    for (auto count = 1 + random() % 19; count > 0; --count)
      element.items.emplace_back(std::to_string(random() % insertions));
    updates.emplace_back(dynsub::Insert{element});
  }
  return updates;
}

class NewFolder {
 public:
  NewFolder() { std::filesystem::remove_all(path); }
  NewFolder(const NewFolder&) = delete;
  NewFolder& operator=(const NewFolder&) = delete;
  ~NewFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  const std::string path = "benchmark_insert.db";
};

dynsub::Problem problem() {
  return {.objective = dynsub::coverage(), .constraint = dynsub::at_most(100)};
}

template <class Target>
void insert_each(benchmark::State& state, Target target) {
  auto updates = some_insertions();
  for (auto next = updates.begin(); state.KeepRunning(); ++next) {
    target.insert(std::move(std::get<dynsub::Insert>(*next).element));
  }
}

void store_insert(benchmark::State& state) {
  const NewFolder folder;
  insert_each(state, dynsub::Store::open(folder.path, problem()));
}

void engine_insert(benchmark::State& state) { insert_each(state, dynsub::Engine(problem())); }

void bare_put(benchmark::State& state) {
  using namespace dynsub::storage;
  const NewFolder folder;
  Codec codec;
  std::vector<std::array<std::string, 2>> records;
  for (const dynsub::Update& update : some_insertions()) {
    const std::string key = number_key(records.size() + 1);
    records.push_back({key, std::string(codec.encode({Column::log, key}, {&update, 1}, {}))});
  }
  rocksdb::Options options;
  options.create_if_missing = true;
  std::unique_ptr<rocksdb::DB> database;
  const auto open = [&](auto* into) { return rocksdb::DB::Open(options, folder.path, into); };
  if (!open_into(database, open).ok()) return state.SkipWithError("cannot open");
  for (auto next = records.begin(); state.KeepRunning(); ++next) {
    if (!database->Put({}, (*next)[0], (*next)[1]).ok()) state.SkipWithError("cannot write");
  }
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::RegisterBenchmark("store_insert", store_insert)->Iterations(insertions);
  benchmark::RegisterBenchmark("bare_put", bare_put)->Iterations(insertions);
  benchmark::RegisterBenchmark("engine_insert", engine_insert)->Iterations(insertions);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
