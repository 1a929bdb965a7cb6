// Highway's shared library spends 4 ms on calibrating a timer as it loads, and all that dynsub asks
// of it is which instruction sets the processor has. Where the tool is linked with this file, that
// waits for the first vector: see tools/cmake/quick_start.cmake.

#include <dlfcn.h>
#include <hwy/targets.h>

#include <cstdint>
#include <stdexcept>

hwy::ChosenTarget& hwy::GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

std::int64_t hwy::SupportedTargets() {
  void* const library = ::dlopen(DYNSUB_HIGHWAY_LIBRARY, RTLD_LAZY);
  void* const own = library == nullptr ? nullptr : ::dlsym(library, "_ZN3hwy16SupportedTargetsEv");
  if (own == nullptr) throw std::runtime_error("cannot load " DYNSUB_HIGHWAY_LIBRARY);
  return reinterpret_cast<std::int64_t (*)()>(own)();
}
