#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/base/types.h"
#include "engine/ground/columns.h"
#include "engine/ground/name_lists.h"

namespace dynsub::engine {

/// One item comes to an element, goes from it, or gets another weight. A new item stands last. The
/// last takes the position of one that goes.
struct ItemChange {
  Name item = no_name;
  std::uint32_t position = 0;
  std::optional<double> before;
  std::optional<double> after;

  [[nodiscard]] double rise() const { return after.value_or(0) - before.value_or(0); }
};

/// Each element's items and their weights. Changing one item takes constant amortized time, however
/// many the element has. Who uses a name is for the owner to count.
class ItemLists {
 public:
  /// What the owner keeps for each element, next to whatever else it reads with the items.
  struct List {
    Name* names = nullptr;
    std::uint32_t size = 0;
    Name id = no_name;  ///< The owner's. It fills a gap.

    [[nodiscard]] std::span<const Name> items() const { return {names, size}; }
  };

  /// The list must be empty. `weights` may be too, if all are 1.
  void fill(Handle handle, List& list, std::span<const Name> names, std::vector<double> weights);
  void clear(Handle handle, List& list);

  /// What giving the item that weight, or none, would change.
  [[nodiscard]] ItemChange plan(Handle handle, const List& list, Name item,
                                std::optional<double> weight) const;
  void apply(Handle handle, List& list, const ItemChange& change);

  /// One for each item, or empty if all are 1.
  [[nodiscard]] std::span<const double> weights(Handle handle) const { return weights_[handle]; }
  [[nodiscard]] std::size_t spare_bytes() const { return memory_.spare_bytes(); }

 private:
  // For a long list, from the first time that one of its items is looked for.
  struct Index {
    absl::flat_hash_map<Name, std::uint32_t> positions;
    std::size_t room = 0;
    std::size_t weighted = 0;  // The weights that are not 1.
    std::vector<double> ones;  // The memory of the weights, while there are none such.
  };

  [[nodiscard]] Index& index_of(Handle handle, const List& list) const;
  void resize(List& list, Index* index, std::uint32_t size);
  void reweigh(Handle handle, Index* index, std::uint32_t old_size, const ItemChange& change);

  NameLists memory_;
  Column<std::vector<double>> weights_;
  mutable absl::flat_hash_map<Handle, Index> indices_;
};

}  // namespace dynsub::engine
