#include "tools/cli/extras.h"

#include <fmt/format.h>

#include <unordered_map>

#include "dynsub/describe.h"
#include "tools/cli/console.h"
#include "tools/cli/output_file.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/report.h"

namespace dynsub::cli {
void Extras::check(const Problem& problem,
                   const std::vector<std::optional<std::string>>& inputs) const {
  if (certify && problem.objective.name != "coverage" &&
      problem.objective.name != "facility-location") {
    tell("--certify has no effect here: it is for coverage and facility-location");
  }
  if (!assignments) return;
  if (describe(problem.objective).payload != Payload::vector) {
    throw UsageError("--assignments needs an objective with a similarity, and " +
                     problem.objective.name + " has none");
  }
  check_output_file("--assignments", *assignments, inputs);
}

void Extras::write(const Assignments& found) const {
  std::unordered_map<std::string_view, std::size_t> counts;
  std::vector<std::string> exemplars;
  for (std::size_t i = 0; i < found.chosen.size(); ++i) {
    counts[found.chosen[i]] = found.counts[i];
    exemplars.push_back(csv_cell(found.chosen[i]));
  }
  write_output_file(assignments.value_or(""), [&](std::ostream& file) {
    file << "id,exemplar,similarity,count\n";
    for (std::size_t i = 0; i < found.ids.size() && file; ++i) {
      const auto count = counts.find(found.ids[i]);
      file << fmt::format(
          "{},{},{},{}\n", csv_cell(found.ids[i]),
          found.exemplars[i] == Assignments::none ? "" : exemplars[found.exemplars[i]],
          found.similarities[i], count == counts.end() ? 0 : count->second);
    }
  });
}

void add_extra_flags(Command& command, Extras& extras) {
  command.flag("--certify", extras.certify,
               "coverage, facility-location: work longer, to prove a tighter upper bound");
  command.text("--assignments", "FILE", extras.assignments,
               "Write each element's exemplar and each exemplar's count, as CSV");
}

}  // namespace dynsub::cli
