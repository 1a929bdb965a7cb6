#include "tools/cli/data_file.h"

#include <fmt/core.h>

#include "engine/objectives/table.h"
#include "tools/cli/console.h"
#include "tools/cli/progress_bar.h"

namespace dynsub::cli {
namespace {

formats::Purpose purpose_of(std::string_view objective) {
  using engine::Payload;
  using formats::Purpose;
  if (objective.empty()) return Purpose::unknown;
  Problem problem;
  problem.objective.name = objective;
  switch (engine::objective_of(problem).payload) {
    case Payload::items:
      return objective == "cut" ? Purpose::cut : Purpose::coverage;
    case Payload::vector:
      return Purpose::vectors;
    case Payload::features:
      return Purpose::features;
    case Payload::score:
      return Purpose::scores;
    default:
      return Purpose::unknown;
  }
}

}  // namespace

DataFile::DataFile(const std::string& path, formats::DataOptions given, std::string_view objective)
    : options(std::move(given)) {
  options.purpose = purpose_of(objective);
  ProgressBar bar;
  formats::Input input(path);
  input.when_reading(
      [&] { bar.show("reading", "kB", input.bytes_read() / 1000, input.share_read()); });
  name = input.name();
  dataset = read_dataset(input, options, tell);
  tell(name + ": " + dataset.description);
}

void DataFile::fail(const Error& error) const {
  if (!error.position()) throw error;
  const std::string_view cause = error.what();
  const auto says = [&](std::string_view words) { return cause.find(words) != cause.npos; };
  const char* advice = says("has no group")        ? "; see --group-column and --groups"
                       : says("only a vector")     ? "; see --items-column and --format"
                       : says("has no vector")     ? "; see --format and --objective"
                       : says("not declare costs") ? "; see --costs"
                                                   : "";
  const std::size_t row = error.position().value();
  const std::string place =
      row < dataset.lines.size()
          ? fmt::format("{}:{}", name, dataset.lines[row])
          : fmt::format(
                "{}: element {}", name,
                engine::quote(dataset.array ? std::to_string(row) : dataset.elements[row].id));
  throw formats::BadInput(fmt::format("{}: {}{}", place, cause, advice));
}

}  // namespace dynsub::cli
