#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/types.h"

namespace dynsub::engine {

/// Interns text, and forgets it when its last user lets go. Ids share the table with items, since
/// the items of `cut` are ids.
class Names {
 public:
  Names();
  Names(const Names&) = delete;
  Names& operator=(const Names&) = delete;
  ~Names();

  /// The number of `text`, which gains one user.
  Name acquire(std::string_view text);
  void release(Name name);

  /// The number of `text`, or `no_name`.
  [[nodiscard]] Name find(std::string_view text) const;
  [[nodiscard]] const std::string& text(Name name) const { return entries_[index(name)].text; }
  [[nodiscard]] std::size_t users(Name name) const { return entries_[index(name)].users; }

  /// The live element whose id this is, or `no_slot`.
  [[nodiscard]] Slot element(Name name) const { return entries_[index(name)].element; }
  void set_element(Name name, Slot slot) { entries_[index(name)].element = slot; }

  /// A word that belongs to whoever is going through names just now.
  std::uint32_t& scratch(Name name) { return entries_[index(name)].scratch; }

  [[nodiscard]] std::size_t size() const { return entries_.size() - free_.size(); }
  /// Every name's index is below this.
  [[nodiscard]] std::size_t bound() const { return entries_.size(); }

 private:
  struct Entry {
    std::string text;
    std::uint32_t users = 0;
    Slot element = no_slot;
    std::uint32_t scratch = 0;
  };
  struct Index;

  std::vector<Entry> entries_;
  std::vector<Name> free_;
  std::unique_ptr<Index> index_;
};

}  // namespace dynsub::engine
