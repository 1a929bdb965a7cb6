#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "dynsub/store.h"
#include "tools/cli/extras.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/report.h"
#include "tools/formats/data/dataset.h"

// What each command does, apart from how its flags are spelled. A failure is an exception.

namespace dynsub::cli {

struct ReplayArguments {
  std::string log;
  ProblemFlags problem;
  std::optional<std::string> store;
  StoreOptions options;
  std::uint64_t report_every = 0;
  std::uint64_t batch = 1000;
  bool resume = false;
  Extras extras;
  Style style = Style::people;
};

struct StoreArguments {
  std::string store;
  StoreOptions options;
  Style style = Style::people;
  Extras extras;
  std::optional<Sequence> at;
  bool salvage = false;
  std::string destination;
};

struct DataArguments {
  std::string path;
  formats::DataOptions options;
};

struct SelectArguments {
  DataArguments data;
  ProblemFlags problem;
  std::optional<std::string> store;
  StoreOptions options;
  bool exact = false;
  Extras extras;
  Style style = Style::people;
};

struct LogArguments {
  DataArguments data;
  std::string objective;
  std::string order = "file";
  std::optional<std::uint64_t> window;
  bool keep_last = false;
  std::optional<std::string> deletion;
  bool expires = false;
  std::uint64_t seed = 0;
};

struct BenchArguments {
  std::string log;
  ProblemFlags problem;
  StoreOptions options;
  std::uint64_t seeds = 1;
  std::uint64_t samples = 20;
  std::uint64_t chosen_deletions = 0;
  Style style = Style::people;
};

void run_bench(const BenchArguments& arguments);
void replay(const ReplayArguments& arguments);
void select(const SelectArguments& arguments);
void make_log(const LogArguments& arguments);

void solution(const StoreArguments& arguments);
void status(const StoreArguments& arguments);
void verify(const StoreArguments& arguments);
void recover(const StoreArguments& arguments);
void export_log(const StoreArguments& arguments);
void backup(const StoreArguments& arguments);
void purge(const StoreArguments& arguments);

[[nodiscard]] Store open_to_read(const StoreArguments& arguments);

}  // namespace dynsub::cli
