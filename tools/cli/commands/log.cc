// `log`: a data file as an update log, in the patterns of the papers' experiments.

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "dynsub/settings.h"
#include "engine/base/random.h"
#include "tools/cli/console.h"
#include "tools/cli/data_file.h"
#include "tools/cli/progress_bar.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

struct LogArguments {
  DataArguments data;
  std::string objective;
  std::string order = "file";
  std::optional<std::uint64_t> window;
  bool keep_last = false;
  std::optional<std::string> deletion;
  bool expires = false;
  std::uint64_t seed = 0;
};

using Order = std::vector<std::size_t>;

// For a node, its degree.
double size_of(const Element& element) {
  double squares = 0;
  for (const double entry : element.vector) squares += entry * entry;
  double size = element.score + std::sqrt(squares);
  for (const Item& item : element.items) size += item.weight;
  return size;
}

Order ordered(Order rows, std::string_view order, const std::vector<Element>& elements,
              engine::Random random) {
  if (order == "random") {
    for (std::size_t i = 0; i < rows.size(); ++i)
      std::swap(rows[i], rows[i + random.below(rows.size() - i)]);
  }
  if (order == "largest" || order == "noisy") {
    std::vector<double> sizes(elements.size());
    std::ranges::transform(elements, sizes.begin(), size_of);
    std::ranges::stable_sort(rows, std::greater(), [&](std::size_t row) { return sizes[row]; });
  }
  // Banihashem et al. (NeurIPS 2023), Appendix E.2: half of them swap with a neighbour.
  for (std::size_t i = 0; order == "noisy" && i < rows.size(); ++i) {
    if (!random.chance(0.5)) continue;
    const std::size_t neighbour = random.chance(0.5) ? i - 1 : i + 1;
    if (neighbour < rows.size()) std::swap(rows[i], rows[neighbour]);
  }
  return rows;
}

// The window is kept by expiry, so an edge that comes again stays until its last time is out of it.
// Without a column of times, an edge's time is its place in the order.
void print_links(const LogArguments& arguments, formats::Dataset dataset) {
  const std::vector<std::int64_t>& times = dataset.times;
  engine::Counters streams;
  Order order(dataset.links.size());
  std::iota(order.begin(), order.end(), 0);
  order = ordered(order, arguments.order, {}, {arguments.seed, streams});
  if (!times.empty())
    std::ranges::stable_sort(order, {}, [&](std::size_t row) { return times[row]; });

  const auto window =
      static_cast<std::int64_t>(std::min<std::uint64_t>(arguments.window.value_or(0), INT64_MAX));
  std::deque<std::int64_t> due;
  ProgressBar bar;
  for (std::size_t i = 0; i < order.size(); ++i) {
    Link& link = dataset.links[order[i]];
    const std::int64_t now = times.empty() ? static_cast<std::int64_t>(i) : times[order[i]];
    if (!due.empty() && due.front() <= now) print_buffered(formats::format_update(Expire{now}));
    while (!due.empty() && due.front() <= now) due.pop_front();
    if (link.ends[0] == link.ends[1]) continue;  // Its end would take the node's own item.
    if (arguments.window)
      link.expires = due.emplace_back(std::min(now, INT64_MAX - window) + window);
    print_buffered(formats::format_update(std::move(link)));
    if (i % 256 != 0) continue;
    flush();
    bar.show_count("writing", "links", i, order.size());
  }
  flush();
}

void run_log(const LogArguments& arguments) {
  if (const formats::DataOptions& options = arguments.data.options; options.keeps_edges) {
    if (arguments.order == "largest" || (options.time_column && arguments.order != "file"))
      throw UsageError("links come in the order of the file, of their times, or at random");
    return print_links(arguments, DataFile(arguments.data.path, options, Payload::items).dataset);
  }
  if (arguments.expires && !arguments.window && !arguments.deletion) {
    throw UsageError("--expires announces deletions, so it needs --window or --delete");
  }
  Objective objective;
  apply_setting(objective, "objective", arguments.objective);
  const Payload payload = objective.name.empty() ? Payload::anything : describe(objective).payload;
  DataFile file(arguments.data.path, arguments.data.options, payload);
  std::vector<Element>& elements = file.dataset.elements;
  const std::size_t count = elements.size();
  engine::Counters streams;
  Order insertions(count);
  std::iota(insertions.begin(), insertions.end(), 0);
  insertions = ordered(insertions, arguments.order, elements, {arguments.seed, streams});
  const Order deletions =
      ordered(insertions, arguments.deletion.value_or("same"), elements, {arguments.seed, streams});

  // Time t inserts the t-th element, and then deletes the (t − delay)-th.
  const std::size_t delay = std::min<std::size_t>(arguments.window.value_or(count), count);
  for (std::size_t i = 0; i < count && arguments.expires; ++i) {
    elements[deletions[i]].expires = static_cast<std::int64_t>(i + delay);
  }
  const bool drains = arguments.deletion || (arguments.window && !arguments.keep_last);
  const std::size_t end = count + (drains ? delay : 0);
  ProgressBar bar;
  for (std::size_t time = 0; time < end; ++time) {
    if (time < count) print_buffered(formats::format_insertion(elements[insertions[time]]));
    if (time >= delay)
      print_buffered(formats::format_update(Erase{elements[deletions[time - delay]].id}));
    if (time % 256 != 0) continue;
    flush();
    bar.show_count("writing", "steps", time, end);
  }
  flush();
}

void declare_log(Command& command) {
  LogArguments& arguments = command.runs(run_log);
  command.word("--order", {"file", "random", "largest"}, arguments.order,
               "The order of insertion (default file)");
  command.count("--window", arguments.window,
                "Delete each element N insertions later, or end each link so much later");
  command
      .flag("--keep-last", arguments.keep_last,
            "End with the last window live, as --links always does")
      .needs("--window");
  command
      .word("--delete", {"same", "random", "largest", "noisy"}, arguments.deletion,
            "Insert all, then delete all in this order")
      .excludes("--window");
  command.flag("--expires", arguments.expires, "Announce each deletion in its insertion");
  command.count("--seed", arguments.seed, "The seed of the random orders (default 0)", 0);
  command.text("--objective", "NAME", arguments.objective,
               "What the log is for, where the file could be read in two ways");
  command.flag("--forest", arguments.data.options.forest, "A graph's edges are the elements");
  Flag links = command.flag("--links", arguments.data.options.keeps_edges,
                            "Write a graph's edges as links, one update each");
  command
      .text("--time-column", "COLUMN", arguments.data.options.time_column,
            "The edges' times, as numbers or dates; --window is then in their unit, or in seconds")
      .needs("--links");
  add_data_flags(command, arguments.data);
  for (const char* other :
       {"--delete", "--expires", "--objective", "--forest", "--groups", "--given", "--table"})
    links.excludes(other);
}

}  // namespace

CommandEntry log_command() {
  return {"log",
          "Turn a data file into an update log",
          "graph.txt.gz --order random --window 30000 > updates.jsonl",
          declare_log,
          {"--order", "--window", "--links"}};
}

}  // namespace dynsub::cli
