#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "dynsub/store.h"
#include "tools/cli/problem_flags.h"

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
  bool json = false;
};

struct StoreArguments {
  std::string store;
  bool json = false;
};

void replay(const ReplayArguments& arguments);
void solution(const StoreArguments& arguments);
void status(const StoreArguments& arguments);
void recover(const StoreArguments& arguments);
void verify(const StoreArguments& arguments);

}  // namespace dynsub::cli
