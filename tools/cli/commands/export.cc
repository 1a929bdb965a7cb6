// `export`: a store's history, as a log that `replay` takes.

#include <algorithm>

#include "tools/cli/console.h"
#include "tools/cli/following.h"
#include "tools/cli/progress_bar.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

struct ExportArguments : FollowArguments {
  std::optional<Sequence> from;
};

void export_everything(const ExportArguments& arguments) {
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

void run_export(const ExportArguments& arguments) {
  if (!arguments.from && !arguments.follows && !arguments.synced && !arguments.epoch)
    return export_everything(arguments);
  const auto print_update = [](const AnyUpdate& update) {
    throw_if_interrupted();
    print_buffered(formats::format_update(update));
  };
  Sequence next = arguments.from.value_or(1);
  follow_store(arguments, [&](const Store& store) {
    const StoreStatus status = store.status();
    if (arguments.epoch.value_or(status.epoch) != status.epoch) {
      throw Error(ErrorCode::no_history,
                  engine::printable(arguments.store) +
                      ": its epoch is another, so it is not the store that you have followed, or "
                      "has been salvaged, rebuilt or restored; start again from a backup");
    }
    next =
        store.export_from(next, print_update, arguments.synced ? status.synced : status.sequence);
    flush();
  });
}

void declare_export(Command& command) {
  ExportArguments& arguments = command.runs(run_export);
  add_store_flags(command, arguments, Styles::none);
  command.count("--from", arguments.from, "Begin with update N");
  add_follow_flags(command, arguments);
}

}  // namespace

CommandEntry export_command() {
  return {"export", "Print a store's history as an update log", "news.db > updates.jsonl",
          declare_export};
}

}  // namespace dynsub::cli
