#include "tools/cli/following.h"

#include <charconv>
#include <chrono>
#include <thread>

#include "tools/cli/console.h"

namespace dynsub::cli {
namespace {

std::uint64_t parse_epoch(const std::string& text) {
  std::uint64_t epoch = 0;
  const char* const end = text.data() + text.size();
  if (text.size() == 16 && std::from_chars(text.data(), end, epoch, 16).ptr == end) return epoch;
  throw UsageError("--epoch must be 16 hexadecimal digits, not " + engine::quote(text));
}

}  // namespace

void add_follow_flags(Command& command, FollowArguments& arguments) {
  command.flag("--follow", arguments.follows, "Go on as updates come, until Ctrl-C");
  command.flag("--synced", arguments.synced, "Leave out what a power loss could still undo");
  command.value(
      "--epoch", "HEX",
      [&arguments](const std::string& text) { arguments.epoch = parse_epoch(text); },
      "Fail if the store's epoch is another, as it is after a salvage or a restore");
}

void follow_store(const FollowArguments& arguments,
                  const std::function<void(const Store&)>& print_news) {
  constexpr std::chrono::milliseconds between_looks(20);
  StoreArguments opening = arguments;
  opening.options.lazy = !arguments.follows;
  if (arguments.follows) {
    catch_interrupts();
    opening.options.pulse = throw_if_interrupted;
  }
  try {
    Store store = open_to_read(opening);
    for (print_news(store); arguments.follows; print_news(store)) {
      std::this_thread::sleep_for(between_looks);
      throw_if_interrupted();
      store.refresh();
    }
  } catch (const Interrupted&) {
    flush();  // That is how a follow ends.
  }
}

}  // namespace dynsub::cli
