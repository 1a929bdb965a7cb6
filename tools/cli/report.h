#pragma once

#include <optional>
#include <span>
#include <string>

#include "dynsub/store.h"
#include "tools/cli/flags.h"
#include "tools/formats/json.h"

namespace dynsub::cli {

enum class Style { people, json, csv };

/// What a command offers besides output for people.
enum class Styles { none, json, json_and_csv };
void add_style_flags(Command& command, Style& style, Styles styles);

/// The fields that every command gives for a selection.
[[nodiscard]] formats::JsonObject solution_json(const Solution& solution);

/// For people: one line.
[[nodiscard]] std::string solution_summary(const Solution& solution, bool counts_updates = true);
/// The same without the updates, for a solution that may lack its ids.
[[nodiscard]] std::string selection_summary(const Solution& solution, std::size_t chosen);

/// What some commands have to say besides a selection.
struct Details {
  std::optional<std::span<const double>> gains{};      ///< One for each id,
  std::optional<std::span<const Element>> elements{};  ///< and so are these.
  std::optional<double> value_of_everything{};
  std::optional<double> random_value{};
  std::optional<std::uint64_t> replayed{};
};

/// "A random choice is worth about 7.25.", after a space; or nothing.
[[nodiscard]] std::string about_chance(const Solution& solution,
                                       std::optional<double> random_value);

/// For people, the summary and then the ids.
void print_solution(const Solution& solution, Style style, const Details& details = {});

/// Says on standard error whatever was unusual about opening a store.
void tell_of_recovery(const Recovery& recovery);

[[nodiscard]] std::string csv_cell(const std::string& id);

}  // namespace dynsub::cli
