#include "tools/cli/extras.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "dynsub/describe.h"
#include "engine/base/text.h"
#include "tools/cli/console.h"
#include "tools/cli/output_file.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/report.h"

namespace dynsub::cli {
namespace {

std::string objectives_that_certify() {
  std::vector<ObjectiveDescription> all = objectives();
  std::erase_if(all, [](const ObjectiveDescription& one) { return !one.can_certify; });
  return engine::list_names(all);
}

}  // namespace

void Extras::check(const Problem& problem,
                   const std::vector<std::optional<std::string>>& inputs) const {
  if (certify && !describe(problem.objective).can_certify)
    tell("--certify has no effect here: it is for " + objectives_that_certify());
  if (!assignments) return;
  if (describe(problem.objective).payload != Payload::vector) {
    throw UsageError("--assignments needs an objective with a similarity, and " +
                     problem.objective.name + " has none");
  }
  check_output_file("--assignments", *assignments, inputs);
}

void Extras::write(const Problem& problem, const Assignments& found) const {
  const bool is_by_distance = problem.objective.name == "medoids";
  const bool has_weights =
      !std::ranges::equal(found.counts, found.weights, {},
                          [](std::size_t count) { return static_cast<double>(count); });
  std::unordered_map<std::string_view, std::size_t> places;
  std::vector<std::string> exemplars;
  for (std::size_t i = 0; i < found.chosen.size(); ++i) {
    places[found.chosen[i]] = i;
    exemplars.push_back(csv_cell(found.chosen[i]));
  }
  write_output_file(assignments.value_or(""), [&](std::ostream& file) {
    file << fmt::format("id,exemplar,{},count{}\n", is_by_distance ? "distance" : "similarity",
                        has_weights ? ",weight" : "");
    for (std::size_t i = 0; i < found.ids.size() && file; ++i) {
      const auto own = places.find(found.ids[i]);
      const bool is_served = found.exemplars[i] != Assignments::none;
      file << fmt::format("{},{},", csv_cell(found.ids[i]),
                          is_served ? exemplars[found.exemplars[i]] : "");
      if (is_served || !is_by_distance) file << fmt::format("{}", std::abs(found.similarities[i]));
      file << fmt::format(",{}", own == places.end() ? 0 : found.counts[own->second]);
      if (has_weights)
        file << fmt::format(",{}", own == places.end() ? 0 : found.weights[own->second]);
      file << '\n';
    }
  });
}

void add_extra_flags(Command& command, Extras& extras) {
  command.flag("--certify", extras.certify,
               objectives_that_certify() + ": work longer, to prove a tighter upper bound");
  command.text("--assignments", "FILE", extras.assignments,
               "Write each element's exemplar and each exemplar's count, as CSV");
}

}  // namespace dynsub::cli
