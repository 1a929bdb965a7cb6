#pragma once

#include <string>

#include "dynsub/store.h"
#include "tools/formats/json.h"

namespace dynsub::cli {

/// The fields that every command gives for a selection.
[[nodiscard]] formats::JsonObject solution_json(const Solution& solution);

/// For people: one line.
[[nodiscard]] std::string solution_summary(const Solution& solution);

/// For people: the summary, and then the ids.
void print_solution(const Solution& solution, const Problem& problem);

/// Says on standard error whatever was unusual about opening a store.
void tell_of_recovery(const Recovery& recovery);

}  // namespace dynsub::cli
