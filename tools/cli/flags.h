#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

// The command line. CLI11 takes long to compile, so only flags.cc sees it.

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
class Option;
}  // namespace CLI

namespace dynsub::cli {

/// A flag that has been declared.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  /// The other flag must have been declared already.
  Flag& needs(const std::string& other);
  Flag& excludes(const std::string& other);
  /// It may be given more than once.
  Flag& repeats();
  /// Replaces what the help shows.
  Flag& shown_as(const std::string& placeholder, const std::optional<std::string>& help = {});

 private:
  CLI::Option* option_;
};

/// Throws `UsageError` unless `text` is a whole number of at least `least`.
[[nodiscard]] std::uint64_t parse_count(const std::string& flag, const std::string& text,
                                        std::uint64_t least);

/// One command, to which its file adds its flags. The help lists them in that order.
class Command {
 public:
  using Keep = std::function<void(const std::string&)>;

  explicit Command(CLI::App& app) : app_(app) {}

  /// Names the command's work. The flags write to the arguments that this returns.
  template <class Arguments>
  Arguments& runs(void (*work)(const Arguments&)) {
    const auto arguments = std::make_shared<Arguments>();
    when_parsed([work, arguments] { work(*arguments); });
    return *arguments;
  }

  /// The heading in the help of the flags that follow.
  void section(const std::string& heading = "Options");
  [[nodiscard]] Flag find(const std::string& name);

  void positional(const std::string& name, std::string& out, const std::string& help);
  Flag flag(const std::string& name, const std::function<void()>& keep, const std::string& help);
  Flag flag(const std::string& name, bool& out, const std::string& help);
  Flag value(const std::string& name, const std::string& placeholder, const Keep& keep,
             const std::string& help);
  /// One of the words. `keep` is given its place among them.
  Flag choice(const std::string& name, const std::vector<std::string>& words,
              const std::function<void(std::size_t)>& keep, const std::string& help);
  Flag character(const std::string& name, std::optional<char>& out, const std::string& help);

  // `out` may be optional in these three.

  template <class Text>
  Flag text(const std::string& name, const std::string& placeholder, Text& out,
            const std::string& help) {
    return value(
        name, placeholder, [&out](const std::string& given) { out = given; }, help);
  }

  template <class Text>
  Flag word(const std::string& name, const std::vector<std::string>& words, Text& out,
            const std::string& help) {
    return choice(
        name, words, [&out, words](std::size_t i) { out = words[i]; }, help);
  }

  template <class Count>
  Flag count(const std::string& name, Count& out, const std::string& help,
             std::uint64_t least = 1) {
    const auto keep = [&out, name, least](const std::string& given) {
      out = parse_count(name, given, least);
    };
    return value(name, "N", keep, help);
  }

 private:
  void when_parsed(std::function<void()> work);

  CLI::App& app_;
};

/// What the file of a command says of it.
struct CommandEntry {
  const char* name;
  const char* job;
  const char* example;  ///< What follows the name.
  void (*declare)(Command&);
  /// The few flags that the help lists first, if there are many.
  std::vector<std::string> main_flags{};
};

struct Program {
  const char* job;
  const char* version;
  const char* example;
  std::vector<CommandEntry> commands;
};

/// Runs the command that the arguments name, or prints the help that they ask for. Throws
/// `UsageError`, and whatever the command throws.
void parse_and_run(const Program& program, int argc, const char* const* argv);

}  // namespace dynsub::cli
