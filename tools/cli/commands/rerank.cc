// `rerank`: a few results for one query, relevant and varied, from a data file or a store.

#include <fmt/format.h>

#include <algorithm>

#include "engine/base/setting.h"
#include "tools/cli/console.h"
#include "tools/cli/data_file.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct RerankArguments {
  DataArguments data;
  std::size_t k = 10;
  std::optional<std::string> query;
  std::optional<std::string> among;
  RerankOptions options;
  Style style = Style::people;
};

// `holder` is an engine or a store.
template <class Holder>
Reranked rerank_in(const Holder& holder, const RerankArguments& arguments, const DataFile* file) {
  RerankOptions options = arguments.options;
  if (arguments.among) {
    options.among = formats::read_ids(
        *arguments.among, [&](std::string_view id) { return holder.contains(id); }, tell);
    const auto absent =
        std::erase_if(*options.among, [&](auto& id) { return !holder.contains(id); });
    if (absent > 0) tell(counted(absent, "id") + " of --among named no element");
  }
  if (arguments.query) {
    const Points query = read_points(*arguments.query, file, "query vector");
    if (query.size() > 1)
      throw UsageError("--query has " + counted(query.size(), "vector") + ", and rerank takes one");
    options.query = query.front();
    return holder.rerank(arguments.k, options);
  }
  if (!options.among) {
    options.among.emplace();
    holder.for_each_element([&](const Element& one) { options.among->push_back(one.id); });
  }
  std::vector<double> scores;
  for (const std::string& id : *options.among) scores.push_back(holder.get(id).value().score);
  if (!scores.empty() && std::ranges::count(scores, 0.0) == std::ssize(scores))
    throw UsageError("no element has a score; give --query, or --score-column for a data file");
  options.scores = scores;
  return holder.rerank(arguments.k, options);
}

Reranked rerank_file(const RerankArguments& arguments) {
  DataFile file(arguments.data.path, arguments.data.options, Payload::vector);
  file.tell_of_unused_tags(arguments.options.where_not);
  Engine engine({.objective = additive(), .constraint = at_most(1), .costs = true});
  try {
    engine.start_from(std::move(file.dataset.elements), {});
  } catch (const Error& error) {
    if (error.position() >= file.dataset.lines.size()) throw;
    file.fail(error);
  }
  return rerank_in(engine, arguments, &file);
}

void run_rerank(const RerankArguments& arguments) {
  const Reranked found =
      arguments.data.is_store()
          ? rerank_in(open_to_read({arguments.data.path, {}}), arguments, nullptr)
          : rerank_file(arguments);
  if (found.ids.size() < arguments.k)
    tell("there " + std::string(found.ids.size() == 1 ? "is" : "are") + " only " +
         counted(found.ids.size(), "element") + " to choose from");
  if (arguments.style == Style::json) {
    return print(formats::JsonObject()
                     .texts("ids", found.ids)
                     .raw("relevances", formats::json_list(found.relevances, formats::json_number))
                     .str());
  }
  const bool is_csv = arguments.style == Style::csv;
  print_buffered(is_csv ? "rank,id,relevance" : "   relevance  id");
  for (std::size_t i = 0; i < found.ids.size(); ++i) {
    print_buffered(
        is_csv
            ? fmt::format("{},{},{}", i + 1, csv_cell(found.ids[i]), found.relevances[i])
            : fmt::format("{:>12.6g}  {}", found.relevances[i], engine::printable(found.ids[i])));
  }
  flush();
}

void declare_rerank(Command& command) {
  RerankArguments& arguments = command.runs(run_rerank);
  RerankOptions& options = arguments.options;
  command.count("-k", arguments.k, "The number of results (default 10)");
  command.text("--query", "FILE", arguments.query,
               "One vector; without it, the elements' scores are their relevance");
  command.value(
      "--diversity", "D",
      [&options](const std::string& text) {
        engine::parse_setting("--diversity", text, options.diversity);
      },
      fmt::format("From 0, for the most relevant, to 1, for the most varied (default {})",
                  options.diversity));
  command.count("--candidates", options.candidates,
                "Choose among the N most relevant (default: 20 for each result)");
  const auto add_tags = [&](const char* flag, std::vector<std::string>& tags, const char* help) {
    command
        .value(
            flag, "TAG", [&tags](const std::string& tag) { tags.push_back(tag); }, help)
        .repeats();
  };
  add_tags("--where", options.where, "Only the elements with this tag or group; may be repeated");
  add_tags("--where-not", options.where_not, "Only those without it; may be repeated");
  command.text("--among", "FILE", arguments.among, "Only those with these ids, one on each line");
  add_style_flags(command, arguments.style, Styles::json_and_csv);
  add_data_flags(command, arguments.data, /*takes_store=*/true);
}

}  // namespace

CommandEntry rerank_command() {
  return {"rerank",
          "Give relevant and varied results for a query",
          "news.db --query question.npy -k 10",
          declare_rerank,
          {"-k", "--query", "--diversity", "--json"}};
}

}  // namespace dynsub::cli
