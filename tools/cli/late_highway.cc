// Highway's shared library spends 4 ms on calibrating a timer as it loads, and all that dynsub asks
// of it is which instruction sets the processor has. Where the tool is linked with this file, that
// waits for the first vector.

#include <hwy/targets.h>

#include <cstdint>

#include "tools/cli/late_library.h"

hwy::ChosenTarget& hwy::GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

std::int64_t hwy::SupportedTargets() {
  return dynsub::cli::load_late<std::int64_t()>(DYNSUB_HIGHWAY_LIBRARY,
                                                "_ZN3hwy16SupportedTargetsEv")();
}
