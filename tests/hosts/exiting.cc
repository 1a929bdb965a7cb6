// A host that exits with stores open: one in a global, and one that is never destroyed and has just
// begun a flush. Run again, it says whether the first was closed in good order.

#include <iostream>
#include <optional>

#include "dynsub/store.h"

namespace {

std::optional<dynsub::Store> global;
dynsub::Store* volatile never_destroyed = nullptr;  // Kept, so that it is not taken for a leak.

}  // namespace

int main() try {
  const dynsub::Problem problem{.objective = dynsub::coverage(), .constraint = dynsub::at_most(1)};
  global = dynsub::Store::open("global.db", problem, {.keep_history = false});
  std::cout << "redone: " << global->recovery().replayed << '\n';
  global->insert({.id = "one", .items = {"x"}});
  never_destroyed =
      new dynsub::Store(dynsub::Store::open("open.db", problem, {.keep_history = false}));
  never_destroyed->insert({.id = "one", .items = {"x"}, .data = std::string(17U << 20U, 'd')});
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
