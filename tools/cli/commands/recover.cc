// `recover`: opens a store after a crash, and salvages a damaged one if asked to.

#include <fmt/format.h>

#include <vector>

#include "tools/cli/console.h"
#include "tools/cli/selection_flags.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct RecoverArguments : StoreArguments {
  bool salvage = false;
};

std::string salvage_json(const Salvage& salvage) {
  if (salvage.damage.empty()) return "null";
  const bool has_lost = salvage.last_known > salvage.sequence;
  return formats::JsonObject()
      .text("damage", salvage.damage)
      .text("kept_aside", salvage.kept_aside.native())
      .raw("lost_from", has_lost ? std::to_string(salvage.sequence + 1) : "null")
      .raw("lost_to", has_lost ? std::to_string(salvage.last_known) : "null")
      .flag("knows_synced", salvage.knows_synced)
      .count("history_from", salvage.history_from)
      .flag("rebuilt", salvage.rebuilt)
      .flag("exact", salvage.exact)
      .count("missing_elements", salvage.missing_elements)
      .count("missing_selections", salvage.missing_selections)
      .str();
}

std::vector<std::string> salvage_sentences(const Salvage& salvage) {
  if (salvage.damage.empty()) return {"The store is whole. There was nothing to salvage."};
  std::vector<std::string> lines{
      salvage.damage,
      "The damaged files are kept in " + engine::printable(salvage.kept_aside.native()) + "."};
  if (salvage.last_known > salvage.sequence) {
    lines.push_back(fmt::format("Updates {} to {} {} gone.", salvage.sequence + 1,
                                salvage.last_known, salvage.exact ? "are" : "may be"));
  }
  lines.push_back(fmt::format(
      "No update after {} has left a trace; {}.", salvage.last_known,
      salvage.knows_synced ? "none was synced" : "the record of what was synced is lost too"));
  if (!salvage.exact) {
    lines.push_back(fmt::format(
        "Some records of elements could not be read: {} missing, and deleted ones may be back.",
        salvage.missing_elements > 0 ? "at least " + grouped(salvage.missing_elements) + " are"
                                     : "some may be"));
  }
  if (salvage.missing_selections > 0) {
    lines.push_back(fmt::format(
        "At least {} could not be kept; see `dynsub status`, and define anew what is missing.",
        counted(salvage.missing_selections, "selection")));
  }
  if (salvage.history_from > 1) {
    lines.push_back(fmt::format("The log holds no update before {}.", salvage.history_from));
  }
  if (salvage.rebuilt)
    lines.emplace_back("The structure was built anew, so the selection may differ.");
  return lines;
}

void run_recover(const RecoverArguments& arguments) {
  const bool is_json = arguments.style == Style::json;
  Salvage salvage;
  if (arguments.salvage) {
    salvage = Store::salvage(arguments.store, arguments.options);
    for (const std::string& line : salvage_sentences(salvage)) is_json ? tell(line) : print(line);
  }
  Store store = Store::open_existing(arguments.store, arguments.options);
  const Recovery recovery = store.recovery();
  const Solution now = SelectionFlags().solution_or_none(store);
  store.close();
  tell_of_recovery(recovery);
  if (is_json) {
    print(solution_json(now)
              .count("replayed", recovery.replayed)
              .raw("salvage", salvage_json(salvage))
              .str());
    return;
  }
  if (recovery.replayed > 0) {
    print(fmt::format(
        "Loaded the checkpoint after update {}, redid {} from the log, and took a new checkpoint.",
        grouped(recovery.checkpoint), counted(recovery.replayed, "update")));
  } else if (salvage.damage.empty()) {
    print(fmt::format("The checkpoint after update {} is current. There was nothing to redo.",
                      grouped(recovery.checkpoint)));
  }
  print(solution_summary(now));
}

void declare_recover(Command& command) {
  RecoverArguments& arguments = command.runs(run_recover);
  add_store_flags(command, arguments);
  command.flag("--salvage", arguments.salvage,
               "If it is damaged, keep its files aside and rebuild what can be");
}

}  // namespace

CommandEntry recover_command() {
  return {"recover", "Open a store after a crash, checkpoint, and say what was found", "news.db",
          declare_recover};
}

}  // namespace dynsub::cli
