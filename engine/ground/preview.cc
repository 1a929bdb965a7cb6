#include "engine/ground/preview.h"

namespace dynsub::engine {

void Preview::insert(const Element& element) {
  changed_[element.id] = &element;
  if (element.expires) inserted_.insert({*element.expires, element.id});
}

void Preview::erase(std::string_view id) {
  if (const auto time = expires(id)) inserted_.erase({*time, id});
  changed_[id] = nullptr;
}

std::optional<std::int64_t> Preview::expires(std::string_view id) const {
  const auto found = changed_.find(id);
  if (found != changed_.end()) return found->second->expires;
  return collection_.field<&Element::expires>(collection_.find(id));
}

bool Preview::is_live(std::string_view id) const {
  const auto found = changed_.find(id);
  if (found != changed_.end()) return found->second != nullptr;
  const Handle handle = collection_.find(id);
  return handle != no_handle && (part_ == nullptr || part_->slot_of(handle) != no_slot);
}

std::optional<Preview::Due> Preview::first_due() {
  const auto end = schedule_.end();
  while (unchanged_ != end && changed_.contains(collection_.id_text(unchanged_->second)))
    ++unchanged_;
  std::optional<Due> first;
  if (unchanged_ != end) first = {unchanged_->first.first, collection_.id_text(unchanged_->second)};
  if (!inserted_.empty() && (!first || *inserted_.begin() < *first)) first = *inserted_.begin();
  return first;
}

}  // namespace dynsub::engine
