// `verify`: checks a store without changing it.

#include <fmt/format.h>

#include "tools/cli/console.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

void run_verify(const StoreArguments& arguments) {
  const Store store = open_to_read(arguments);
  const Verification result = store.verify();
  const bool replayed = result.not_replayed.empty();
  if (arguments.style == Style::json) {
    print(formats::JsonObject()
              .count("sequence", store.sequence())
              .count("logged_updates", result.updates)
              .flag("replayed_from_seed", replayed)
              .raw("reason", replayed ? "null" : engine::json_string(result.not_replayed))
              .str());
    return;
  }
  print("The checksums and the invariants hold.");
  print(replayed
            ? fmt::format("Replaying {} from the seed gives the same state.",
                          counted(result.updates, "update"))
            : fmt::format("The state was not replayed from the seed: {}.", result.not_replayed));
}

void declare_verify(Command& command) { add_store_flags(command, command.runs(run_verify)); }

}  // namespace

CommandEntry verify_command() {
  return {"verify", "Check a store, and compare it with a replay from the seed", "news.db",
          declare_verify};
}

}  // namespace dynsub::cli
