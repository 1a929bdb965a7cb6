#include "tools/cli/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/base/setting.h"
#include "engine/base/text.h"
#include "tools/cli/console.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

// Rounded down, since it is a promise. Close to 100, the decimals are what tells.
double percent(double share) {
  const double whole = std::floor(100 * share + 1e-9);
  return whole == 99 ? std::floor(1e4 * share + 1e-7) / 100 : whole;
}

std::string quality(const Solution& solution) {
  const double proven = percent(solution.guarantee.value_or(0));
  double certain = solution.guarantee_is_expected ? 0 : proven;
  if (solution.upper_bound && std::isfinite(*solution.upper_bound) && solution.value > 0) {
    // Among large whole values, even a tiny share may be a real difference.
    const double most = *solution.upper_bound - solution.value >= 1 ? 99.99 : 100;
    certain = std::min(most, std::max(certain, percent(solution.value / *solution.upper_bound)));
  }
  if (certain >= 100) return ", the best possible";
  std::string sure =
      certain > 0 ? fmt::format(", at least {:g}% of the best possible", certain) : "";
  if (certain >= proven) return sure;
  return sure +
         fmt::format("; on average over the seeds, the algorithm reaches at least {:g}%", proven);
}

// Rounded up, since it is a promise.
std::string about_distance(const Solution& solution, double distance) {
  std::string text = fmt::format("a total distance of {:.10g}", distance);
  if (distance != -solution.value) return fmt::format("{} and value {:.10g}", text, solution.value);
  if (distance == 0 || std::isinf(distance)) return text;
  const double floor = -solution.upper_bound.value_or(0);
  if (floor < distance / 2) return text;
  const double excess = 100 * (distance / floor - 1);
  const double steps = excess < 1 ? 100 : 10;
  return fmt::format("{}, at most {:g}% above the least possible", text,
                     std::ceil(steps * excess) / steps);
}

std::string about_cover(const Solution& solution) {
  const double fewest = -solution.upper_bound.value_or(0);
  const std::string size =
      solution.spent ? fmt::format(", with size {:.10g},", *solution.spent) : "";
  std::string text = fmt::format("{} so that every element is close to one, by a threshold of {}",
                                 size, solution.within.value_or(0));
  if (fewest == 0 || solution.spent) return text;
  if (fewest == -solution.value) return text + "; no fewer would do";
  return fmt::format("{}; that takes at least {}", text,
                     grouped(static_cast<std::uint64_t>(fewest)));
}

std::string about_estimate(const Solution& solution, const Uncertainty& estimate,
                           std::size_t chosen) {
  const int decimals =
      estimate.error > 0
          ? std::clamp(1 - static_cast<int>(std::floor(std::log10(estimate.error))), 0, 9)
          : 0;
  std::string text = fmt::format("an estimated value of {:.{}f} ± {:.{}f}", solution.value,
                                 decimals, estimate.error, decimals);
  if (chosen == 0 || chosen == solution.elements) return text;
  return fmt::format("{}; the best possible is under {:.{}f} (each with {:g}% confidence)", text,
                     estimate.probable_bound, decimals, 100 * estimate.confidence);
}

std::string outcome(const Solution& solution, std::size_t chosen) {
  if (solution.within) return about_cover(solution);
  return fmt::format(
      ", with {}{}", solution.spent ? fmt::format("size {:.10g} and ", *solution.spent) : "",
      solution.estimate ? about_estimate(solution, *solution.estimate, chosen)
      : solution.distance
          ? about_distance(solution, *solution.distance)
          : fmt::format("value {:.10g}{}", solution.value, chosen > 0 ? quality(solution) : ""));
}

void print_csv(const Solution& solution, const Details& details) {
  const auto gains = details.gains;
  print_buffered(!gains ? "rank,id" : "rank,id,gain");
  for (std::size_t i = 0; i < solution.ids.size(); ++i) {
    print_buffered(fmt::format("{},{}{}", i + 1, csv_cell(solution.ids[i]),
                               !gains ? "" : fmt::format(",{}", (*gains)[i])));
  }
}

void print_for_people(const Solution& solution, const Details& details) {
  auto gains = details.gains;
  print_buffered(solution_summary(solution, /*counts_updates=*/!gains || details.replayed) +
                 about_chance(solution, details.random_value));
  if (const double everything = details.value_of_everything.value_or(0); everything > 0) {
    print_buffered(fmt::format("That is {}% of {:.10g}, the value of everything.",
                               std::floor(1000 * solution.value / everything + 1e-4) / 10,
                               everything));
  }
  // Of medoids, people want the distance that is left after each pick. A cover's gains say nothing.
  std::vector<double> left;
  if (gains && solution.distance == -solution.value) {
    for (const double gain : *gains) left.push_back((left.empty() ? 0 : left.back()) - gain);
    if (!left.empty()) left.back() = 0 - solution.value;
    gains = left;
  }
  if (solution.within) gains.reset();
  if (gains) print_buffered(fmt::format("{:>12}  id", left.empty() ? "gain" : "distance"));
  for (std::size_t i = 0; i < solution.ids.size(); ++i) {
    print_buffered(fmt::format("{}  {}", !gains ? "" : fmt::format("{:>12.6g}", (*gains)[i]),
                               details.elements ? formats::format_element((*details.elements)[i])
                                                : engine::printable(solution.ids[i])));
  }
  if (!solution.shortfall.empty()) print_buffered(solution.shortfall);
}

}  // namespace

// An apostrophe keeps a spreadsheet from taking the cell for a formula.
std::string csv_cell(const std::string& id) {
  std::string text = engine::printable(id);
  const std::size_t first = text.find_first_not_of(' ');
  const bool is_formula =
      first != text.npos && std::string_view("=+-@").find(text[first]) != text.npos;
  if (!is_formula && text.find_first_of("\",; ") == text.npos) return text;
  std::string cell = is_formula ? "\"'" : "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

formats::JsonObject solution_json(const Solution& solution) {
  formats::JsonObject json;
  json.count("sequence", solution.sequence)
      .count("elements", solution.elements)
      .text("algorithm", solution.algorithm)
      .texts("solution", solution.ids)
      .number("value", solution.value)
      .number("upper_bound", solution.upper_bound)
      .number("guarantee", solution.guarantee)
      .flag("guarantee_is_expected", solution.guarantee_is_expected)
      .count("queries", solution.queries)
      .count("changes", solution.changes)
      .text("digest", fmt::format("{:016x}", solution.digest));
  if (solution.spent) json.number("spent", *solution.spent);
  if (solution.distance) json.number("distance", *solution.distance);
  if (const auto& estimate = solution.estimate) {
    json.number("error", estimate->error)
        .number("probable_bound", estimate->probable_bound)
        .number("confidence", estimate->confidence)
        .count("samples", estimate->samples);
  }
  return json;
}

std::string solution_summary(const Solution& solution, bool counts_updates) {
  if (solution.algorithm.empty()) {  // There is no such selection.
    return fmt::format("After {}: {}.", counted(solution.sequence, "update"),
                       counted(solution.elements, "element"));
  }
  return (counts_updates ? "After " + counted(solution.sequence, "update") + ": " : "") +
         selection_summary(solution, solution.ids.size());
}

std::string selection_summary(const Solution& solution, std::size_t chosen) {
  return fmt::format("{} of {} chosen{}.", grouped(chosen), counted(solution.elements, "element"),
                     outcome(solution, chosen));
}

std::string about_chance(const Solution& solution, std::optional<double> random_value) {
  if (!random_value || solution.ids.empty() || solution.ids.size() == solution.elements) return "";
  // Enough digits to show how far it is from the value.
  const double gap = std::abs(solution.value - *random_value);
  const double size = std::max(std::abs(*random_value), gap);
  const int digits = gap > 0 ? std::clamp(3 + static_cast<int>(std::log10(size / gap)), 3, 10) : 10;
  double rounded = 0;
  engine::parse_setting("", fmt::format("{:.{}g}", *random_value, digits), rounded);
  if (solution.distance == -solution.value)
    return fmt::format(" A random choice has about {:.10g}.", -rounded);
  return fmt::format(" A random choice is worth about {:.10g}.", rounded);
}

void print_solution(const Solution& solution, Style style, const Details& details) {
  if (style == Style::people) print_for_people(solution, details);
  if (style != Style::people && !solution.shortfall.empty()) tell(solution.shortfall);
  if (style == Style::csv) print_csv(solution, details);
  if (style == Style::json) {
    formats::JsonObject json = solution_json(solution);
    if (details.gains) json.raw("gains", formats::json_list(*details.gains, formats::json_number));
    if (details.value_of_everything)
      json.number("value_of_everything", *details.value_of_everything);
    if (details.random_value) json.number("random_value", *details.random_value);
    if (details.replayed) json.count("replayed", *details.replayed);
    if (details.elements)
      json.raw("chosen", formats::json_list(*details.elements, formats::format_element));
    print_buffered(json.str());
  }
  flush();
}

void tell_of_recovery(const Recovery& recovery) {
  if (recovery.torn_tail) {
    tell(fmt::format(
        "the log is unreadable after update {}, from a power loss or from damage; no synced update "
        "is lost, but later ones that were not synced may be",
        recovery.checkpoint + recovery.replayed));
  }
  if (recovery.rebuilt) {
    tell("another revision of the algorithm saved this store, so its structure was built anew");
  }
}

void add_style_flags(Command& command, Style& style, Styles styles) {
  if (styles == Styles::none) return;
  command.flag(
      "--json", [&style] { style = Style::json; }, "Print JSON, one object a line");
  if (styles == Styles::json) return;
  command
      .flag(
          "--csv", [&style] { style = Style::csv; }, "Print the selection for a spreadsheet")
      .excludes("--json");
}

}  // namespace dynsub::cli
