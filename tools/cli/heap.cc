#include "tools/cli/heap.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace dynsub::cli {

void tune_heap() {
#ifdef __GLIBC__
  constexpr int step = 32 << 20;
  mallopt(M_TOP_PAD, step);
  mallopt(M_MMAP_THRESHOLD, step / 8);
  auto* const before = static_cast<char*>(sbrk(0));
  void* volatile grown = std::malloc(step / 16);
  std::free(grown);
  auto* const first_page = before - reinterpret_cast<std::uintptr_t>(before) % getpagesize();
  madvise(first_page, static_cast<char*>(sbrk(0)) - first_page, MADV_HUGEPAGE);
#endif
}

void share_heap() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
#endif
}

}  // namespace dynsub::cli
