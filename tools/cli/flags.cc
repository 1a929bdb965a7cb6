#include "tools/cli/flags.h"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <utility>

#include "tools/cli/console.h"
#include "tools/formats/data/numbers.h"

namespace dynsub::cli {

Flag& Flag::needs(const std::string& other) {
  option_->needs(other);
  return *this;
}

Flag& Flag::excludes(const std::string& other) {
  option_->excludes(other);
  return *this;
}

Flag& Flag::repeats() {
  option_->take_all();
  return *this;
}

Flag& Flag::shown_as(const std::string& placeholder, const std::optional<std::string>& help) {
  option_->type_name(placeholder);
  if (help) option_->description(*help);
  return *this;
}

// CLI11 would read "010" as 8 and "-1" as a very large number.
std::uint64_t parse_count(const std::string& flag, const std::string& text, std::uint64_t least) {
  const auto count = formats::whole_number(text);
  if (count && *count >= least) return *count;
  throw UsageError(flag + " must be a whole number, " + std::to_string(least) + " or more, not " +
                   engine::quote(text));
}

void Command::when_parsed(std::function<void()> work) { app_.callback(std::move(work)); }
void Command::section(const std::string& heading) { app_.option_defaults()->group(heading); }
Flag Command::find(const std::string& name) { return Flag(app_.get_option(name)); }

void Command::positional(const std::string& name, std::string& out, const std::string& help) {
  app_.add_option(name, out, help)->type_name("")->required();
}

Flag Command::flag(const std::string& name, const std::function<void()>& keep,
                   const std::string& help) {
  return Flag(app_.add_flag_callback(name, keep, help));
}

Flag Command::flag(const std::string& name, bool& out, const std::string& help) {
  return Flag(app_.add_flag(name, out, help));
}

Flag Command::value(const std::string& name, const std::string& placeholder, const Keep& keep,
                    const std::string& help) {
  const auto keep_each = [keep](const std::vector<std::string>& values) {
    std::ranges::for_each(values, keep);
    return true;
  };
  return Flag(app_.add_option(name, keep_each, help)->type_name(placeholder));
}

Flag Command::choice(const std::string& name, const std::vector<std::string>& words,
                     const std::function<void(std::size_t)>& keep, const std::string& help) {
  const std::string list = CLI::detail::join(words, "|");
  const auto choose = [=](const std::string& given) {
    const auto found = std::ranges::find(words, given);
    if (found == words.end())
      throw UsageError(name + " must be " + list + ", not " + engine::quote(given));
    keep(static_cast<std::size_t>(found - words.begin()));
  };
  return value(name, list, choose, help);
}

Flag Command::character(const std::string& name, std::optional<char>& out,
                        const std::string& help) {
  const auto keep = [&out, name](const std::string& given) {
    const std::string one = given == "tab" || given == "\\t" ? "\t"
                            : given == "space"               ? " "
                                                             : given;
    if (one.size() != 1 || one == "\"")
      throw UsageError(name + " must be one character, tab or space");
    out = one[0];
  };
  return value(name, "CHAR", keep, help);
}

void parse_and_run(const Program& program, int argc, const char* const* argv) {
  const std::string example = "Example:\n  dynsub ";
  CLI::App app(program.job, "dynsub");
  app.set_version_flag("--version", std::string("dynsub ") + program.version);
  app.require_subcommand(0, 1);
  app.footer(example + program.example + "\n\ndynsub COMMAND --help lists a command's flags.");
  for (const CommandEntry& entry : program.commands) {
    CLI::App& own = *app.add_subcommand(entry.name, entry.job)
                         ->group("Commands")
                         ->footer(example + entry.name + ' ' + entry.example);
    // Declaring the flags of every command would take longer than many a command does.
    if (std::ranges::count(std::span(argv, argc), std::string_view(entry.name)) == 0) continue;
    Command command(own);
    entry.declare(command);
    if (entry.main_flags.empty()) continue;
    // The groups are listed in the order of their first flags, and --help is the first of all.
    for (CLI::Option* const option : own.get_options()) {
      if (option->get_group() == "Options" && option != own.get_help_ptr())
        option->group("More options");
    }
    for (const std::string& name : entry.main_flags) own.get_option(name)->group("Options");
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return;
  } catch (const CLI::ParseError& error) {
    throw UsageError(engine::printable(error.what()) + "; see --help");
  }
  if (app.get_subcommands().empty()) throw UsageError("give a command\n\n" + app.help());
}

}  // namespace dynsub::cli
