#include "engine/ground/name_lists.h"

#include <utility>

namespace dynsub::engine {

Name* NameLists::keep(std::span<const Name> names) {
  if (names.empty()) return nullptr;
  const std::size_t words = words_for(names.size());
  void* room = nullptr;
  if (names.size() > longest_pooled) {
    room = ::operator new(names.size_bytes());
  } else if (Spare*& first = spares_[words]; first != nullptr) {
    room = std::exchange(first, first->next);
    spare_bytes_ -= words * sizeof(Spare);
  } else {
    room = pool_.allocate(words * sizeof(Spare), alignof(Spare));
  }
  auto* const list = static_cast<Name*>(room);
  std::uninitialized_copy(names.begin(), names.end(), list);
  return list;
}

void NameLists::release(Name* list, std::size_t size) {
  if (size > longest_pooled) return ::operator delete(list);
  if (size == 0) return;
  const std::size_t words = words_for(size);
  spares_[words] = new (list) Spare{spares_[words]};
  spare_bytes_ += words * sizeof(Spare);
}

}  // namespace dynsub::engine
