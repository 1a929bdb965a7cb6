// The command line: how the flags are spelled, the help, and the exit status.

#include "tools/cli/run.h"

#include <CLI/CLI.hpp>

#include <charconv>
#include <csignal>
#include <new>
#include <string>
#include <vector>

#include "engine/algorithms/table.h"
#include "engine/objectives/table.h"
#include "engine/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"

namespace dynsub::cli {
namespace {

constexpr int bad_data = 1;
constexpr int wrong_usage = 2;
constexpr int interrupted = 130;

std::string default_of(const std::string& name) {
  Problem problem;
  for (const char* objective : {"", "log-det", "dpp", "features"}) {
    problem.objective.name = objective;
    for (const engine::Setting& setting : engine::settings_of(problem)) {
      if (setting.name != name) continue;
      return setting.value.empty() ? "" : " (default " + setting.value + ")";
    }
  }
  return "";
}

void add_problem_flags(CLI::App& command, ProblemFlags& flags) {
  std::string group = "The problem (a store remembers it)";
  const auto value = [&](const std::string& name, const char* form, const std::string& help) {
    const auto keep = [&flags, name](const std::vector<std::string>& values) {
      for (const std::string& text : values) flags.settings.push_back({name, text});
      return true;
    };
    return command
        .add_option((name.size() == 1 ? "-" : "--") + name, keep, help + default_of(name))
        ->type_name(form)
        ->group(group);
  };
  const auto flag = [&](const std::string& name, const std::string& help) {
    const auto keep = [&flags, name] { flags.settings.push_back({name, "true"}); };
    command.add_flag_callback("--" + name, keep, help)->group(group);
  };
  value("objective", "NAME", engine::list_names(engine::objective_table()));
  flag("costs", "Allow negative scores, which make the objective non-monotone");
  value("k", "N", "Choose at most N elements");
  value("per-group", "N", "Choose at most N of each group");
  value("quota", "GROUP=N", "Choose at most N of this group; may be repeated")->take_all();
  flag("forest", "Choose edges that form no cycle");
  command.add_flag("--unconstrained", flags.unconstrained, "Choose any number")->group(group);
  value("algorithm", "NAME", engine::list_names(engine::algorithm_table()));
  value("epsilon", "E", "The spacing of the guesses of the optimum");
  value("seed", "N", "The seed of every random choice");

  group = "Settings of one objective (part of the problem)";
  value("similarity", "NAME", "facility-location, log-det, dpp: cosine, dot or rbf");
  value("gamma", "G", "rbf: exp(-G |x - y|^2) (default 1 over the vectors' length)");
  command.add_option("--reference", flags.reference, "facility-location: the points to stand for")
      ->type_name("FILE")
      ->group(group);
  value("noise", "X", "log-det: ln det(I + K / X)");
  value("scale", "X", "dpp: ln det(X K)");
  flag("plus-one", "dpp: ln(1 + det), which is not submodular");
  value("concave", "NAME", "features: sqrt or log1p");

  group = "Settings of one algorithm (part of the problem)";
  value("tolerance", "T", "auto: how far the certified ratio may sink before it solves again");
  value("peeling-orders", "N", "buckets: random orders that Peeling samples");
  flag("independent-copies", "sqrt-sampling: run about log n copies");
  value("base", "NAME", "non-monotone: leveling or recursive-sampling");
  value("subset", "NAME", "non-monotone: double-greedy or uniform");
}

// CLI11 would read "010" as 8 and "-1" as a very large number.
template <class Count>
CLI::Option* add_count(CLI::App& command, const std::string& name, Count& out,
                       const std::string& help, std::uint64_t least = 1) {
  const auto keep = [&out, name, least](const std::string& text) {
    std::uint64_t count = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), count);
    if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size() || count < least) {
      throw UsageError(name + " must be a whole number, " + std::to_string(least) +
                       " or more, not " + engine::quote(text));
    }
    out = count;
  };
  return command.add_option_function<std::string>(name, keep, help)->type_name("N");
}

void add_json_flag(CLI::App& command, bool& json) {
  command.add_flag("--json", json, "Print JSON, one object a line");
}

CLI::App& add_command(CLI::App& app, const char* name, const char* job,
                      const std::string& example) {
  return *app.add_subcommand(name, job)->group("Commands")->footer("Example:\n  dynsub " + example);
}

void add_replay(CLI::App& app, ReplayArguments& arguments) {
  CLI::App& command =
      add_command(app, "replay", "Apply an update log, in memory or to a store",
                  "replay updates.jsonl --objective coverage -k 10 --store news.db --resume");
  command.add_option("LOG", arguments.log, "JSON Lines, one update a line; - is standard input")
      ->type_name("")
      ->required();
  auto* store = command.add_option("--store", arguments.store, "The store, created if need be")
                    ->type_name("DIR");
  command.add_flag("--resume", arguments.resume, "Continue the store's latest replay of this log")
      ->needs(store);
  command.add_flag("--sync", arguments.options.sync, "Make each batch safe from power loss")
      ->needs(store);
  add_count(command, "--checkpoint-every", arguments.options.checkpoint_every,
            "Checkpoint after N updates (default: as the work done pays for it)")
      ->needs(store);
  add_count(command, "--batch", arguments.batch, "Log up to N updates at a time (default 1000)");
  add_count(command, "--report-every", arguments.report_every, "Report after every Nth update");
  command.add_flag("--strict", arguments.options.strict,
                   "Refuse to insert a live id, or to delete an absent one");
  add_json_flag(command, arguments.json);
  add_problem_flags(command, arguments.problem);
  command.callback([&arguments] { replay(arguments); });
}

void add_store_commands(CLI::App& app, StoreArguments& arguments) {
  const auto add = [&](const char* name, void (*action)(const StoreArguments&), const char* job) {
    CLI::App& command = add_command(app, name, job, std::string(name) + " news.db");
    command.add_option("DIR", arguments.store, "The store")->type_name("")->required();
    add_json_flag(command, arguments.json);
    return command.callback([&arguments, action] { action(arguments); });
  };
  add("solution", solution, "Print a store's selection");
  add("status", status, "Print a store's problem, sizes and log range");
  add("recover", recover, "Open a store after a crash, checkpoint, and say what was found");
  add("verify", verify, "Check a store, and compare it with a replay from the seed");
}

int parse_and_run(int argc, const char* const* argv) {
  CLI::App app("Keeps the best small selection from a collection that keeps changing.", "dynsub");
  app.set_version_flag("--version", "dynsub " DYNSUB_VERSION);
  app.require_subcommand(0, 1);
  app.footer(
      "Example:\n  dynsub replay updates.jsonl --objective coverage -k 10 --store news.db\n\n"
      "dynsub COMMAND --help lists a command's flags.");
  ReplayArguments replay_arguments;
  StoreArguments store_arguments;
  add_replay(app, replay_arguments);
  add_store_commands(app, store_arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw UsageError(engine::printable(error.what()) + "; see --help");
  }
  if (app.get_subcommands().empty()) throw UsageError("give a command\n\n" + app.help());
  return 0;
}

}  // namespace

int run(int argc, const char* const* argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  const auto fail = [](int status, const char* message) {
    tell(message);
    return status;
  };
  try {
    return parse_and_run(argc, argv);
  } catch (const UsageError& error) {
    return fail(wrong_usage, error.what());
  } catch (const Interrupted& error) {
    return fail(interrupted, error.what());
  } catch (const Error& error) {
    const bool is_usage =
        error.code() == ErrorCode::invalid_problem || error.code() == ErrorCode::different_problem;
    return fail(is_usage ? wrong_usage : bad_data, error.what());
  } catch (const std::bad_alloc&) {
    return fail(bad_data, "out of memory");
  } catch (const std::exception& error) {
    return fail(bad_data, error.what());
  }
}

}  // namespace dynsub::cli
