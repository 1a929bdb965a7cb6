// The commands that look after a store.

#include <fmt/core.h>

#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/report.h"

namespace dynsub::cli {

void recover(const StoreArguments& arguments) {
  Store store = Store::open_existing(arguments.store);
  const Recovery recovery = store.recovery();
  const Solution now = store.solution();
  store.close();
  tell_of_recovery(recovery);
  if (arguments.json) {
    print(solution_json(now).count("replayed", recovery.replayed).str());
    return;
  }
  print(recovery.replayed == 0
            ? fmt::format("The checkpoint after update {} is current. There was nothing to redo.",
                          grouped(recovery.checkpoint))
            : fmt::format("Loaded the checkpoint after update {}, redid {} from the log, and took "
                          "a new checkpoint.",
                          grouped(recovery.checkpoint), counted(recovery.replayed, "update")));
  print(solution_summary(now));
}

}  // namespace dynsub::cli
