#include "engine/ground/name_lists.h"

#include <utility>

namespace dynsub::engine {

Name* NameLists::keep(std::span<const Name> names, std::size_t room) {
  if (room == 0) return nullptr;
  const std::size_t words = words_for(room);
  void* memory = nullptr;
  if (room > longest_pooled) {
    memory = ::operator new(room * sizeof(Name));
  } else if (Spare*& first = spares_[words]; first != nullptr) {
    memory = std::exchange(first, first->next);
    spare_bytes_ -= words * sizeof(Spare);
  } else {
    memory = pool_.allocate(words * sizeof(Spare), alignof(Spare));
  }
  auto* const list = static_cast<Name*>(memory);
  std::uninitialized_default_construct(std::uninitialized_copy(names.begin(), names.end(), list),
                                       list + room);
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
