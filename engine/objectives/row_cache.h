#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/base/hash.h"
#include "engine/base/slot_set.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

/// Something computed for each element, kept within a budget of memory. `Row` has `bytes()`.
///
/// Lazy greedy goes through the same elements again and again, and evicting the least recently
/// used row would then miss every time. So a random one goes. That decides no result.
template <class Row>
class RowCache {
 public:
  RowCache(const View& ground, std::size_t budget) : ground_(ground), budget_(budget) {}

  /// Has `update` bring the element's row up to date; it is a new `Row` if none was kept. The
  /// reference lasts until the next call.
  template <class Update>
  const Row& get(Slot slot, Update update) {
    if (entries_.size() <= index(slot)) entries_.resize(ground_.bound());
    Entry& entry = entries_[index(slot)];
    if (entry.as_of != ground_.vector_update(slot)) {
      drop(slot);
      entry.as_of = ground_.vector_update(slot);
      kept_.insert(slot);
    }
    bytes_ -= entry.row.bytes();
    update(entry.row);
    bytes_ += entry.row.bytes();
    evict_all_but(slot);
    return entry.row;
  }

  /// The element's row if it is kept, and otherwise null. Threads may call this at once.
  [[nodiscard]] const Row* find(Slot slot) const {
    if (entries_.size() <= index(slot)) return nullptr;
    const Entry& entry = entries_[index(slot)];
    return entry.as_of == ground_.vector_update(slot) ? &entry.row : nullptr;
  }

  void set_budget(std::size_t budget) {
    budget_ = budget;
    evict_all_but(no_slot);
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  struct Entry {
    Sequence as_of = 0;  // Slots are reused, and vectors amended.
    Row row;
  };

  void evict_all_but(Slot spared) {
    while (bytes_ > budget_ && kept_.size() > 1) {
      const Slot victim = kept_.slots()[hash_words(++evictions_, 0, 0) % kept_.size()];
      if (victim != spared) drop(victim);
    }
  }

  void drop(Slot slot) {
    bytes_ -= entries_[index(slot)].row.bytes();
    entries_[index(slot)] = Entry();
    kept_.erase(slot);
  }

  const View& ground_;
  std::size_t budget_;
  std::vector<Entry> entries_;
  SlotSet kept_;
  std::size_t bytes_ = 0;
  std::uint64_t evictions_ = 0;
};

}  // namespace dynsub::engine
