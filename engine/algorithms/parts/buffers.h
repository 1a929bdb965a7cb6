#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <vector>

#include "dynsub/element.h"
#include "engine/ground/archive.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

/// For each level, the live elements inserted since it was built. Rebuilding a level rebuilds all
/// deeper ones, so the buffers are suffixes of one list.
class Buffers {
 public:
  explicit Buffers(const View& ground) : ground_(&ground) {}

  /// Adds an element to every buffer.
  void insert(Slot slot);
  void erase(Slot slot);
  /// Empties the buffers from `level` on, and leaves `levels` of them in all.
  void absorb(std::size_t level, std::size_t levels);

  [[nodiscard]] std::size_t size(std::size_t level) const { return suffixes_[level].size; }
  /// Appends the elements of one buffer to `out`, oldest first.
  void append(std::size_t level, std::vector<Slot>& out) const;

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  // An element's *stamp* is its identity, unless that would not be the highest so far.
  struct Entry {
    Sequence stamp;
    Slot slot;  // `no_slot` once deleted, until the list is next compacted.
  };
  struct Suffix {
    Sequence after = 0;
    std::size_t size = 0;

    template <class Fields>
    void fields(Fields& each) {
      each(after, size);
    }
  };

  [[nodiscard]] Sequence stamp_of(Slot slot) const;

  const View* ground_;
  std::vector<Entry> list_;
  std::vector<Suffix> suffixes_{1};
  Sequence newest_ = 0;
  absl::flat_hash_map<Slot, Sequence> other_stamps_;
};

}  // namespace dynsub::engine
