// `explain`: why an element is or is not in a store's selection.

#include "tools/cli/console.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct ExplainArguments : StoreArguments {
  std::string id;
  std::string name = main_selection;
};

std::string explanation_json(const Explanation& why, const std::string& name) {
  const auto text_or_null = [](const std::optional<std::string>& text) {
    return text ? engine::json_string(*text) : "null";
  };
  return formats::JsonObject()
      .count("sequence", why.sequence)
      .text("name", name)
      .raw("group", text_or_null(why.group))
      .text("id", why.id)
      .text("standing", name_of(why.standing))
      .number("gain", why.gain)
      .number("loss", why.loss)
      .raw("obstacle", why.obstacle.empty() ? "null" : engine::json_string(why.obstacle))
      .raw("rival", text_or_null(why.rival))
      .number("rival_loss", why.rival_loss)
      .number("swap_gain", why.swap_gain)
      .raw("exemplar", text_or_null(why.exemplar))
      .number("similarity", why.similarity)
      .raw("stands_for", why.stands_for ? std::to_string(*why.stands_for) : "null")
      .text("reason", why.reason)
      .str();
}

void run_explain(const ExplainArguments& arguments) {
  const Store store = open_to_read(arguments);
  const Explanation why =
      store.selection(arguments.name).explain(arguments.id, ProgressBar().for_stages());
  print(arguments.style == Style::json ? explanation_json(why, arguments.name) : why.reason);
}

void declare_explain(Command& command) {
  ExplainArguments& arguments = command.runs(run_explain);
  add_store_flags(command, arguments);
  command.positional("ID", arguments.id, "The element");
  command.text("--name", "NAME", arguments.name, "In this selection, and not in \"main\"");
}

}  // namespace

CommandEntry explain_command() {
  return {"explain", "Say why an element is or is not chosen", "news.db story-17", declare_explain};
}

}  // namespace dynsub::cli
