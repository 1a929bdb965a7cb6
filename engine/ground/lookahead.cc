#include "engine/ground/lookahead.h"

#include <algorithm>

namespace dynsub::engine {

void Lookahead::step() {
  constexpr std::size_t most_items = 32;
  const std::size_t now = position_++;
  if (now + distance >= updates_.size() || names_.bound() <= least_names) return;
  if (now + 3 * distance < updates_.size()) prefetch_list(updates_.subspan(now + 3 * distance, 1));
  if (now + 2 * distance < updates_.size())
    if (const auto* insert = std::get_if<Insert>(&updates_[now + 2 * distance]))
      prefetch_list(std::span(insert->element.items));
  std::vector<Names::Key>& keys = keys_[now % distance];
  keys.clear();
  const Update& update = updates_[now + distance];
  if (const auto* erase = std::get_if<Erase>(&update)) keys.emplace_back(erase->id);
  if (const auto* insert = std::get_if<Insert>(&update)) {
    const std::span items(insert->element.items);
    keys.emplace_back(insert->element.id);
    for (const Item& item : items.first(std::min(items.size(), most_items)))
      keys.emplace_back(item.name);
  }
  for (const Names::Key& key : keys) names_.fetch_bucket(key);
  for (const Names::Key& key : keys_[(now + distance / 2) % distance]) names_.fetch_entry(key);
}

}  // namespace dynsub::engine
