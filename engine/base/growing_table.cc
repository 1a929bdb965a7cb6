#include "engine/base/growing_table.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstring>

namespace dynsub::engine {
namespace {

constexpr std::size_t first_bytes = 256;
constexpr std::size_t huge_page_bytes = std::size_t{2} << 20U;
constexpr std::align_val_t line_alignment{64};

// Huge pages must be aligned, or moving them would split them.
void* map_huge_pages(std::size_t bytes) {
  void* const mapped = ::mmap(nullptr, bytes + huge_page_bytes, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % huge_page_bytes;
  char* const aligned = static_cast<char*>(mapped) + lead;
  if (lead > 0) ::munmap(mapped, lead);
  ::munmap(aligned + bytes, huge_page_bytes - lead);
  ::madvise(aligned, bytes, MADV_HUGEPAGE);
  return aligned;
}

}  // namespace

void GrowingMemory::grow() {
  const std::size_t bytes = size_ == 0 ? first_bytes : 2 * size_;
  void* const grown =
      bytes < huge_page_bytes ? ::operator new(bytes, line_alignment) : map_huge_pages(bytes);
  if (size_ >= huge_page_bytes) {
    if (::mremap(data_, size_, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, grown) == MAP_FAILED) {
      ::munmap(grown, bytes);
      throw std::bad_alloc();
    }
  } else if (size_ > 0) {
    std::memcpy(grown, data_, size_);
    release();
  }
  data_ = grown;
  size_ = bytes;
}

void GrowingMemory::release() {
  if (size_ >= huge_page_bytes) {
    ::munmap(data_, size_);
  } else {
    ::operator delete(data_, line_alignment);
  }
}

}  // namespace dynsub::engine
