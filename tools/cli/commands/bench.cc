// `bench`: which trials to run, and the table of what they gave.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "tools/bench/trial.h"
#include "tools/cli/console.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/store_flags.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

struct BenchArguments {
  std::string log;
  ProblemFlags problem;
  StoreOptions options;
  std::uint64_t seeds = 1;
  std::uint64_t samples = 20;
  std::uint64_t chosen_deletions = 0;
  Style style = Style::people;
};

using bench::Contender;

constexpr const char* usual_contenders = "auto,greedy";

// Takes a setting out of the flags, and returns its values, which have commas between them.
std::vector<std::string> take_list(ProblemFlags& flags, std::string_view name) {
  std::vector<std::string> values;
  formats::Cells cells;
  std::erase_if(flags.settings, [&](const Setting& setting) {
    if (setting.name != name) return false;
    cells.split(setting.value, ',');
    values.insert(values.end(), cells.begin(), cells.end());
    return true;
  });
  return values;
}

// One list for each k.
std::vector<std::vector<Contender>> plan_trials(ProblemFlags flags) {
  if (!flags.has("algorithm")) {
    const bool has_baselines = !flags.has("budget") && !flags.has("at-least");
    flags.settings.push_back({"algorithm", has_baselines ? usual_contenders : Problem().algorithm});
  }
  const std::vector<std::string> names = take_list(flags, "algorithm");
  std::vector<std::string> sizes = take_list(flags, "k");
  const std::vector<std::string> epsilons = take_list(flags, "epsilon");
  if (epsilons.size() > 1) throw UsageError("--epsilon takes one number");
  if (!sizes.empty()) flags.settings.push_back({"k", sizes.front()});
  Problem problem = make_problem(flags);
  if (flags.has("where") || flags.has("where-not") || problem.each_group)
    throw UsageError("bench measures one selection of all the elements; filter the log first");
  // The bound on ε is each algorithm's own, and `contender_named` checks it.
  for (const std::string& epsilon : epsilons) apply_setting(problem, "epsilon", epsilon);
  std::vector<std::vector<Contender>> plan(std::max<std::size_t>(sizes.size(), 1));
  for (std::size_t i = 0; i < plan.size(); ++i) {
    if (!sizes.empty()) apply_setting(problem, "k", sizes[i]);
    for (const std::string& name : names) plan[i].push_back(bench::contender_named(name, problem));
  }
  return plan;
}

template <class Numbers>
double sum_of(const Numbers& numbers) {
  return std::accumulate(numbers.begin(), numbers.end(), 0.0);
}

// Sums over the seeds of one contender.
struct Tally {
  double updates = 0;
  double value = 0;
  double sampled = 0;
  double scratch = 0;
  double queries = 0;
  double changes = 0;
  std::vector<float> seconds;

  void add(const bench::Trial& trial) {
    updates += static_cast<double>(trial.updates);
    value += trial.value_sum;
    sampled += sum_of(trial.sampled_values);
    scratch += sum_of(trial.scratch_values);
    queries += static_cast<double>(trial.queries);
    changes += static_cast<double>(trial.changes);
    seconds.insert(seconds.end(), trial.seconds.begin(), trial.seconds.end());
  }
};

void print_row(const Contender& contender, Tally tally, const BenchArguments& arguments) {
  std::ranges::sort(tally.seconds);
  const auto seeds = static_cast<double>(arguments.seeds);
  const double microseconds = 1e6 * sum_of(tally.seconds) / tally.updates;
  const double p99 = 1e6 * tally.seconds[(tally.seconds.size() * 99 + 99) / 100 - 1];
  const double longest = 1e6 * tally.seconds.back();
  const auto share =
      tally.scratch > 0 ? std::optional(tally.sampled / tally.scratch) : std::nullopt;
  const auto k = contender.problem.constraint.k;
  if (arguments.style == Style::people) {
    print(fmt::format("{:<19}{:>6}{:>12.6g}{:>11}{:>11.1f}{:>10.2f}{:>10.1f}{:>11.0f}{:>10.0f}",
                      contender.name, k ? std::to_string(*k) : "-", tally.value / tally.updates,
                      share ? fmt::format("{:.4f}", *share) : "-", tally.queries / tally.updates,
                      microseconds, p99, longest, tally.changes / seeds));
    return;
  }
  print(formats::JsonObject()
            .text("algorithm", contender.name)
            .raw("k", k ? std::to_string(*k) : "null")
            .number("epsilon", contender.problem.epsilon)
            .count("seeds", arguments.seeds)
            .number("updates", tally.updates / seeds)
            .number("mean_value", tally.value / tally.updates)
            .number("share_of_greedy", share)
            .number("queries", tally.queries / seeds)
            .number("seconds", sum_of(tally.seconds) / seeds)
            .number("p99_microseconds", p99)
            .number("longest_microseconds", longest)
            .number("changes", tally.changes / seeds)
            .str());
}

void run_bench(const BenchArguments& arguments) {
  const auto plan = plan_trials(arguments.problem);
  formats::Input input(arguments.log);
  formats::Lines lines(input, tell);
  formats::UpdateReader reader(lines);
  reader.require_in_insertions(payload_fields(plan[0][0].problem));
  std::vector<AnyUpdate> updates;
  std::vector<std::uint64_t> line_numbers;
  for (AnyUpdate update; reader.next(update); line_numbers.push_back(lines.number())) {
    if (std::holds_alternative<Define>(update) || std::holds_alternative<Drop>(update))
      lines.fail("bench measures the one problem of its flags, and takes no define or drop");
    updates.push_back(update);
  }
  if (updates.empty()) input.fail("the log has no updates to measure");

  if (arguments.style == Style::people) {
    print(fmt::format("{:<19}{:>6}{:>12}{:>11}{:>11}{:>10}{:>10}{:>11}{:>10}", "algorithm", "k",
                      "mean value", "of greedy", "queries", "mean µs", "p99 µs", "longest µs",
                      "changes"));
  }
  ProgressBar bar;
  for (const std::vector<Contender>& contenders : plan) {
    std::vector<double> scratch_values;
    for (const Contender& contender : contenders) {
      const std::uint64_t each = updates.size() + arguments.chosen_deletions;
      Tally tally;
      const auto show = [&](std::uint64_t done) {
        bar.show_count(contender.name, "updates", tally.seconds.size() + done,
                       each * arguments.seeds);
      };
      const bench::Workload workload{updates, arguments.chosen_deletions, arguments.samples,
                                     engine::Resources::of(arguments.options), show};
      Contender seeded = contender;
      for (std::uint64_t run = 0; run < arguments.seeds; ++run, ++seeded.problem.seed) {
        try {
          const bench::Trial trial = run_trial(seeded, workload, scratch_values);
          scratch_values = trial.scratch_values;
          tally.add(trial);
        } catch (const Error& error) {
          if (!error.position()) throw;
          throw formats::BadInput(lines.place(line_numbers[error.position().value()]) + ": " +
                                  error.what());
        }
      }
      print_row(contender, std::move(tally), arguments);
    }
  }
}

void declare_bench(Command& command) {
  BenchArguments& arguments = command.runs(run_bench);
  command.positional("LOG", arguments.log, "JSON Lines, one update a line");
  command.count("--seeds", arguments.seeds, "Average over N seeds, from --seed on (default 1)");
  command.count("--samples", arguments.samples, "Compare with greedy at N points (default 20)", 0);
  command.count("--delete-chosen", arguments.chosen_deletions,
                "After the log, delete the largest chosen element N times");
  add_resource_flags(command, arguments.options);
  add_style_flags(command, arguments.style, Styles::json);
  add_problem_flags(command, arguments.problem);
  command.find("-k").repeats().shown_as("N,...");
  command.find("--algorithm")
      .repeats()
      .shown_as("NAME,...", fmt::format("Any of replay's, or a baseline: {} (default {})",
                                        bench::baseline_names(), usual_contenders));
}

}  // namespace

CommandEntry bench_command() {
  return {"bench",
          "Run algorithms and baselines side by side on one log",
          "updates.jsonl --objective coverage -k 10,100 --algorithm auto,leveling,greedy",
          declare_bench,
          {"--objective", "-k", "--algorithm", "--json"}};
}

}  // namespace dynsub::cli
