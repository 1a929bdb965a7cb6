#include "tools/cli/following.h"

#include <chrono>
#include <thread>

#include "tools/cli/console.h"

namespace dynsub::cli {

void add_follow_flags(Command& command, FollowArguments& arguments) {
  command.flag("--follow", arguments.follows, "Go on as updates come, until Ctrl-C");
  command.flag("--synced", arguments.synced, "Leave out what a power loss could still undo");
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
