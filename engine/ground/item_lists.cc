#include "engine/ground/item_lists.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {
namespace {

bool is_long(std::size_t size) { return size > NameLists::longest_pooled; }

std::size_t count_weighted(std::span<const double> weights) {
  return weights.size() - std::ranges::count(weights, 1.0);
}

}  // namespace

void ItemLists::fill(Handle handle, List& list, std::span<const Name> names,
                     std::vector<double> weights) {
  list.names = memory_.keep(names, names.size());
  list.size = static_cast<std::uint32_t>(names.size());
  if (count_weighted(weights) > 0) weights_.set(handle, std::move(weights));
}

void ItemLists::clear(Handle handle, List& list) {
  if (is_long(list.size)) indices_.erase(handle);
  memory_.release(std::exchange(list.names, nullptr), std::exchange(list.size, 0));
  weights_.clear(handle);
}

ItemLists::Index& ItemLists::index_of(Handle handle, const List& list) const {
  const auto [entry, is_new] = indices_.try_emplace(handle);
  Index& index = entry->second;
  if (!is_new) return index;
  index.positions.reserve(list.size);
  for (std::uint32_t i = 0; i < list.size; ++i) index.positions.emplace(list.names[i], i);
  index.room = list.size;
  index.weighted = count_weighted(weights(handle));
  return index;
}

ItemChange ItemLists::plan(Handle handle, const List& list, Name item,
                           std::optional<double> weight) const {
  ItemChange change{item, list.size, std::nullopt, weight};
  if (is_long(list.size)) {
    const auto& positions = index_of(handle, list).positions;
    if (const auto found = positions.find(item); found != positions.end())
      change.position = found->second;
  } else {
    change.position = static_cast<std::uint32_t>(
        std::find(list.names, list.names + list.size, item) - list.names);
  }
  if (change.position < list.size)
    change.before = weights(handle).empty() ? 1 : weights(handle)[change.position];
  return change;
}

void ItemLists::apply(Handle handle, List& list, const ItemChange& change) {
  Index* const index = is_long(list.size) ? &index_of(handle, list) : nullptr;
  reweigh(handle, index, list.size, change);
  if (!change.before) {
    resize(list, index, list.size + 1);
    list.names[change.position] = change.item;
    if (index != nullptr) index->positions.emplace(change.item, change.position);
  } else if (!change.after) {
    const Name last = list.names[change.position] = list.names[list.size - 1];
    resize(list, index, list.size - 1);
    if (index == nullptr) return;
    index->positions[last] = change.position;
    index->positions.erase(change.item);
    if (!is_long(list.size)) indices_.erase(handle);
  }
}

// A short list has just the room that it needs. A long one has up to four times that.
void ItemLists::resize(List& list, Index* index, std::uint32_t size) {
  std::size_t room = size;
  if (index != nullptr && is_long(size)) {
    if (size <= index->room && std::size_t{4} * size > index->room) {
      list.size = size;
      return;
    }
    room = index->room = 2 * room;
    index->positions.rehash(0);
  }
  Name* const moved = memory_.keep(list.items().first(std::min(list.size, size)), room);
  memory_.release(std::exchange(list.names, moved), std::exchange(list.size, size));
}

void ItemLists::reweigh(Handle handle, Index* index, std::uint32_t old_size,
                        const ItemChange& change) {
  const bool is_weighted = change.after.value_or(1) != 1;
  if (weights(handle).empty() && !is_weighted) return;
  std::vector<double> all = weights_.take(handle);
  if (all.empty() && index != nullptr) all = std::move(index->ones);
  all.resize(old_size + (change.before ? 0 : 1), 1);
  all[change.position] = change.after.value_or(all.back());
  if (!change.after) all.pop_back();
  if (index != nullptr) {
    index->weighted += is_weighted ? 1U : 0U;
    index->weighted -= change.before.value_or(1) != 1 ? 1U : 0U;
  }
  if ((index != nullptr ? index->weighted : count_weighted(all)) > 0) {
    weights_.set(handle, std::move(all));
  } else if (index != nullptr) {
    index->ones = std::move(all);
  }
}

}  // namespace dynsub::engine
