#include "tools/cli/container.h"

#include <cstdint>
#include <fstream>

namespace dynsub::cli {

std::size_t container_memory() {
  // Control groups have two versions. With no limit, the newer one's file says "max".
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    std::ifstream file(path);
    if (std::size_t bytes = 0; file >> bytes) return bytes;
  }
  return SIZE_MAX;
}

}  // namespace dynsub::cli
