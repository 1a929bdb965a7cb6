#include "engine/ground/lookahead.h"

#include <algorithm>

namespace dynsub::engine {

void Lookahead::step() {
  constexpr std::size_t most_items = 32;
  const std::size_t now = position_++;
  if (now + distance >= updates_.size() || names_.bound() <= least_names) return;
  if (now + 3 * distance < updates_.size()) {
    const auto* const bytes = static_cast<const char*>(updates_[now + 3 * distance].address());
    prefetch_list(std::span(bytes, sizeof(Update)));
  }
  if (now + 2 * distance < updates_.size())
    if (const auto* insert = updates_[now + 2 * distance].as<Insert>())
      prefetch_list(std::span(insert->element.items));

  std::vector<Names::Key>& keys = keys_[now % distance];
  keys.clear();
  const UpdateRef update = updates_[now + distance];
  if (const auto* erase = update.as<Erase>()) keys.emplace_back(erase->id);
  if (const auto* amendment = update.as<Amend>()) keys.emplace_back(amendment->id);
  const auto add_ends = [&](const auto* edge) {
    if (edge != nullptr)
      keys.insert(keys.end(), {Names::Key(edge->ends[0]), Names::Key(edge->ends[1])});
  };
  add_ends(update.as<Link>());
  add_ends(update.as<Unlink>());
  if (const auto* insert = update.as<Insert>()) {
    const std::span items(insert->element.items);
    keys.emplace_back(insert->element.id);
    for (const Item& item : items.first(std::min(items.size(), most_items)))
      keys.emplace_back(item.name);
  }
  for (const Names::Key& key : keys) names_.fetch_bucket(key);
  for (const Names::Key& key : keys_[(now + distance / 2) % distance]) names_.fetch_entry(key);
}

}  // namespace dynsub::engine
