#include "tools/cli/data_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "tools/cli/console.h"
#include "tools/cli/progress_bar.h"

namespace dynsub::cli {
namespace {

const char* advice_for(Reason reason) {
  switch (reason) {
    case Reason::no_group:
      return "; see --group-column and --groups";
    case Reason::no_size:
      return "; see --size-column and --table";
    case Reason::no_items:
      return "; see --items-column and --format";
    case Reason::no_vector:
      return "; see --format and --objective";
    case Reason::negative_score:
      return "; see --costs";
    default:
      return "";
  }
}

}  // namespace

void add_data_flags(Command& command, DataArguments& data, bool takes_store) {
  formats::DataOptions& options = data.options;
  command.positional("DATA", data.path,
                     std::string(takes_store ? "A store, or a" : "A") +
                         " data file, plain or gzipped; - is standard input");
  command.section("The data file (what is not given is detected)");
  command.choice(
      "--format", {formats::format_names.begin(), formats::format_names.end()},
      [&options](std::size_t i) { options.format = static_cast<formats::Format>(i); }, "");
  const auto either = [&](const std::string& name, std::optional<bool>& out, const char* yes,
                          const char* no) {
    command.flag(
        "--" + name, [&out] { out = true; }, yes);
    command
        .flag(
            "--no-" + name, [&out] { out = false; }, no)
        .excludes("--" + name);
  };
  either("header", options.header, "The first line has names or counts", "The first line is data");
  command.character("--delimiter", options.delimiter, "What stands between cells");
  command.choice(
      "--decimal", {"point", "comma"}, [&options](std::size_t i) { options.decimal = ".,"[i]; },
      "The decimal mark");
  command.section("The data file, if it is a graph");
  command.flag("--directed", options.directed,
               "A graph's edges point from the first node to the second");
  command.flag("--weighted", options.weighted, "A graph's third column holds weights");
  either("bipartite", options.bipartite,
         "The first column has the elements, and the second their items",
         "Both columns have the same kind of node");
  either("hashtags", options.hashtags, "A name may begin with #",
         "A line that begins with # is a comment");
  command.text("--ends-columns", "A,B", options.ends_columns,
               "The two columns that have the ends of the edges");
  command.section("The data file's columns, and files beside it");
  command.text("--groups", "FILE", options.groups, "Lines of an id and its group");
  command.text("--given", "FILE", options.given, "The ids that you have already, one on each line");
  command.text("--table", "FILE", options.table,
               "A table beside the data, where the columns below are looked for first");
  command.text("--id-column", "COLUMN", options.id_column,
               "A table's ids: a name, or a number from 1");
  command.text("--group-column", "COLUMN", options.group_column, "Its groups");
  command.text("--score-column", "COLUMN", options.score_column, "Its scores");
  command.text("--size-column", "COLUMN", options.size_column, "Its sizes, for a budget");
  command.text("--weight-column", "COLUMN", options.weight_column,
               "How much each row counts, for facility-location and medoids");
  command.text("--given-column", "COLUMN", options.given_column,
               "Whether you have each row already");
  command.text("--items-column", "COLUMN", options.items_column,
               "Its items, as a list in one cell");
  command.text("--tags-column", "COLUMN", options.tags_column, "Its tags, in the same way");
  command.character("--items-separator", options.items_separator, "What stands between those");
  const auto ignore = [&options](const std::string& name) {
    options.ignored_columns.push_back(name);
  };
  command.value("--ignore-column", "COLUMN", ignore, "A column to leave out; may be repeated")
      .repeats();
  const auto take = [&options](const std::string& name) { options.vector_columns.push_back(name); };
  command
      .value("--vector-column", "COLUMN", take,
             "A column, field or array that has the vectors; may be repeated")
      .repeats();
  command.flag("--skip-incomplete", options.skip_incomplete,
               "Leave out each row that has a gap in a column that is used");
  command.section();
}

bool DataArguments::is_store() const {
  if (std::error_code unreadable; !std::filesystem::is_directory(path, unreadable)) return false;
  if (formats::is_parquet_folder(path)) return false;
  if (options.names_columns() || !options.vector_columns.empty() || options.format ||
      options.groups || options.given || options.table || options.directed || options.weighted) {
    throw UsageError(engine::printable(path) +
                     " is a folder, and so a store, whose elements have their fields already; "
                     "leave out the flags for a data file");
  }
  return true;
}

void DataFile::tell_of_unused_tags(std::span<const std::string> where_not) const {
  for (const std::string& tag : where_not) {
    const auto is_among = [&](const std::vector<std::string>& names) {
      return std::ranges::count(names, tag) > 0;
    };
    const auto has_it = [&](const Element& one) { return one.group == tag || is_among(one.tags); };
    const auto& array = dataset.array;
    if (array ? is_among(array->groups) || std::ranges::any_of(array->tags, is_among)
              : std::ranges::any_of(dataset.elements, has_it))
      continue;
    tell("--where-not leaves nothing out, since no element has the tag " + engine::quote(tag) +
         (options.tags_column ? "" : "; see --tags-column"));
  }
}

Points read_points(const std::string& path, const DataFile* data, const char* noun) {
  formats::DataOptions options;
  if (data != nullptr) options = data->options;
  options.are_columns_optional = options.table.has_value();
  for (auto* file : {&options.groups, &options.given, &options.table}) file->reset();
  options.keeps_array = options.keeps_texts = false;
  options.may_be_one_vector = true;
  if (data != nullptr && data->name != engine::printable(path)) {
    options.are_columns_optional = true;
    options.format.reset();
    options.header.reset();
    options.delimiter.reset();
  }
  DataFile file(path, options, Payload::vector);
  if (data != nullptr && file.dataset.headings != data->dataset.headings &&
      std::ranges::is_permutation(file.dataset.headings, data->dataset.headings)) {
    throw formats::BadInput(file.name + ": it has the columns of " + data->name +
                            " in another order");
  }
  Points points;
  for (Element& element : file.dataset.elements) points.push_back(std::move(element.vector));
  if (points.empty() || points.front().empty()) {
    throw formats::BadInput(file.name + ": it has no " + noun);
  }
  return points;
}

DataFile::DataFile(const std::string& path, formats::DataOptions given, Payload payload)
    : options(std::move(given)) {
  options.payload = payload;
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
  const std::size_t row = error.position().value();
  const std::string place =
      row < dataset.lines.size()
          ? fmt::format("{}:{}", name, dataset.lines[row])
          : fmt::format("{}: element {}", name, engine::quote(dataset.id_of(row)));
  throw formats::BadInput(fmt::format("{}: {}{}", place, error.what(), advice_for(error.reason())));
}

}  // namespace dynsub::cli
