// `backup`: a consistent copy of a store, also beside a live writer.

#include <fmt/format.h>

#include "tools/cli/console.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct BackupArguments : StoreArguments {
  std::string destination;
  std::optional<Sequence> at;
};

void run_backup(const BackupArguments& arguments) {
  const Store store = open_to_read(arguments);
  store.backup(arguments.destination,
               {arguments.options.keep_history, arguments.options.compress, arguments.at});
  const Sequence sequence = arguments.at.value_or(store.sequence());
  print(arguments.style == Style::json
            ? formats::JsonObject()
                  .count("sequence", sequence)
                  .text("destination", arguments.destination)
                  .str()
            : fmt::format("Copied the store, as of update {}, to {}.", grouped(sequence),
                          engine::printable(arguments.destination)));
}

void declare_backup(Command& command) {
  BackupArguments& arguments = command.runs(run_backup);
  add_store_flags(command, arguments);
  command.positional("DEST", arguments.destination, "A folder that is missing or empty");
  command.count("--at", arguments.at, "As it was after update N", 0);
  command.flag(
      "--no-history", [&arguments] { arguments.options.keep_history = false; },
      "Leave out the history, and with it all that has been deleted");
  add_compression_flag(command, arguments.options);
}

}  // namespace

CommandEntry backup_command() {
  return {"backup", "Make a consistent copy of a store", "news.db copy.db", declare_backup};
}

}  // namespace dynsub::cli
