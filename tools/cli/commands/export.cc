// `export`: a store's history, as a log that `replay` takes.

#include <algorithm>

#include "tools/cli/console.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/store_flags.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

void run_export(const StoreArguments& arguments) {
  const Store store = open_to_read(arguments);
  const bool is_whole = store.status().history_from == 1;
  if (!is_whole)
    tell(
        "some of the history has been dropped, so these are the selections, and the live elements "
        "and links");
  const std::uint64_t total = is_whole ? store.sequence() : store.size();
  ProgressBar bar;
  std::uint64_t count = 0;
  store.export_all([&](const AnyUpdate& update) {
    print_buffered(formats::format_update(update));
    if (++count % 256 != 0) return;
    flush();
    bar.show_count("exporting", "updates", count, std::max(count, total));
  });
  flush();
}

void declare_export(Command& command) {
  add_store_flags(command, command.runs(run_export), Styles::none);
}

}  // namespace

CommandEntry export_command() {
  return {"export", "Print a store's history as an update log", "news.db > updates.jsonl",
          declare_export};
}

}  // namespace dynsub::cli
