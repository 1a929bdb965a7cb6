#include "engine/algorithms/parts/buffers.h"

#include <algorithm>

#include "engine/base/invariant.h"

namespace dynsub::engine {

void Buffers::insert(Slot slot) {
  newest_ = std::max(newest_ + 1, ground_->sequence(slot));
  if (newest_ != ground_->sequence(slot)) other_stamps_[slot] = newest_;
  list_.push_back({newest_, slot});
  for (Suffix& suffix : suffixes_) ++suffix.size;
}

Sequence Buffers::stamp_of(Slot slot) const {
  const auto other = other_stamps_.find(slot);
  return other == other_stamps_.end() ? ground_->sequence(slot) : other->second;
}

void Buffers::erase(Slot slot) {
  const Sequence stamp = stamp_of(slot);
  other_stamps_.erase(slot);
  if (stamp <= suffixes_.front().after) return;
  std::ranges::lower_bound(list_, stamp, {}, &Entry::stamp)->slot = no_slot;
  for (Suffix& suffix : suffixes_) suffix.size -= stamp > suffix.after ? 1 : 0;
  if (list_.size() > 2 * size(0)) {
    std::erase_if(list_, [](const Entry& entry) { return entry.slot == no_slot; });
    if (list_.capacity() > 4 * list_.size() + 64) list_.shrink_to_fit();
  }
}

void Buffers::absorb(std::size_t level, std::size_t levels) {
  suffixes_.resize(level);
  suffixes_.resize(levels, {.after = newest_});
  if (level > 0) return;
  list_.clear();
  other_stamps_.clear();
}

void Buffers::append(std::size_t level, std::vector<Slot>& out) const {
  auto entry = list_.end();
  while (entry != list_.begin() && (entry - 1)->stamp > suffixes_[level].after) --entry;
  for (; entry != list_.end(); ++entry) {
    if (entry->slot != no_slot) out.push_back(entry->slot);
  }
}

void Buffers::transfer(const Archive& archive) {
  std::vector<Slot> live;
  append(0, live);
  archive.section(Family::buffers, "list", live);
  archive.section(Family::buffers, "suffixes", suffixes_, newest_);
  std::vector<Sequence> stamps(other_stamps_.empty() ? 0 : live.size());
  for (std::size_t i = 0; i < stamps.size(); ++i) stamps[i] = stamp_of(live[i]);
  archive.section_unless_empty(Family::buffers, "stamps", stamps);
  if (!archive.loading()) return;
  invariant(stamps.empty() || stamps.size() == live.size(), "each buffered element has a stamp");
  for (std::size_t i = 0; i < live.size(); ++i) {
    if (!stamps.empty() && stamps[i] != ground_->sequence(live[i]))
      other_stamps_[live[i]] = stamps[i];
    list_.push_back({stamp_of(live[i]), live[i]});
  }
}

void Buffers::check_invariants() const {
  for (std::size_t level = 0; level < suffixes_.size(); ++level) {
    std::vector<Slot> buffer;
    append(level, buffer);
    invariant(buffer.size() == size(level), "a buffer's size is recorded");
    invariant(level == 0 || size(level) <= size(level - 1), "buffers are nested");
    for (const Slot slot : buffer) invariant(ground_->is_live(slot), "buffers hold live elements");
  }
}

}  // namespace dynsub::engine
