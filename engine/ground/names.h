#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "dynsub/element.h"
#include "engine/base/growing_table.h"
#include "engine/base/hash.h"
#include "engine/base/large_table.h"
#include "engine/base/prefetch.h"
#include "engine/base/short_text.h"
#include "engine/base/types.h"

namespace dynsub::engine {

/// Interns text, and forgets it when its last user lets go. Ids share the table with items, since
/// the items of `cut` are ids.
///
/// In a large store, looking names up is most of an update's time, and all of that is waiting for
/// memory. So this is a table of its own making, in which a lookup reads two places that can both
/// be fetched ahead: a bucket, and an entry that holds short text itself.
class Names {
 public:
  /// Text with its hash.
  struct Key {
    Key() = default;
    explicit Key(std::string_view text)
        : text(text), bits(text.size() <= short_bytes ? short_text_bits(text) : hash_bytes(text)) {
      const auto product = static_cast<__uint128_t>(bits ^ 0x9E3779B97F4A7C15U) *
                           (0xD6E8FEB86659FD93U + 2 * text.size());
      hash = static_cast<std::uint32_t>(
          (static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64U)) >>
          24U);
    }

    std::string_view text;
    std::uint64_t bits = 0;  ///< Of short text, these tell all but the length.
    std::uint32_t hash = 0;
  };

  Names() = default;
  Names(const Names&) = delete;
  Names& operator=(const Names&) = delete;
  ~Names();

  /// The number of the text, which gains one user.
  Name acquire(const Key& key) {
    const Name name = find_or_add(key);
    ++entries_[index(name)].users;
    return name;
  }
  void acquire(Name name) { ++entries_[index(name)].users; }
  Name acquire(std::string_view text) { return acquire(Key(text)); }
  /// The same for a list. Returns false only if no name occurs in it twice.
  bool acquire_all(std::span<const Key> keys, std::span<Name> names);
  void release(Name name) {
    if (--entries_[index(name)].users == 0) forget(name);
  }

  /// Hints that `acquire` will follow. The second is of use only a while after the first.
  void fetch_bucket(const Key& key) const { prefetch(&buckets_[key.hash & mask_]); }
  void fetch_entry(const Key& key) const {
    // Nine names in ten are in one of two buckets, so the loop seldom runs, and seldom mispredicts.
    std::size_t at = (key.hash + (buckets_[key.hash & mask_].hash == key.hash ? 0 : 1)) & mask_;
    while (buckets_[at].hash != key.hash && buckets_[at].name != no_name) at = (at + 1) & mask_;
    prefetch(entries_.begin() + std::min(index(buckets_[at].name), entries_.size()));
  }

  /// The number of `text`, or `no_name`.
  [[nodiscard]] Name find(const Key& key) const { return buckets_[locate(key)].name; }
  [[nodiscard]] Name find(std::string_view text) const { return find(Key(text)); }
  /// Valid until a name is acquired or released.
  [[nodiscard]] std::string_view text(Name name) const { return entries_[index(name)].text(); }
  [[nodiscard]] std::size_t users(Name name) const { return entries_[index(name)].users; }

  /// The live element whose id this is, or `no_handle`.
  [[nodiscard]] Handle element(Name name) const { return entries_[index(name)].element; }
  void set_element(Name name, Handle handle) { entries_[index(name)].element = handle; }

  /// A word that belongs to whoever is going through names just now. `acquire_all` uses it too.
  std::uint32_t& scratch(Name name) { return entries_[index(name)].scratch; }

  [[nodiscard]] std::size_t size() const { return entries_.size() - free_.size(); }
  /// Every name's index is below this.
  [[nodiscard]] std::size_t bound() const { return entries_.size(); }

 private:
  struct alignas(32) Entry {
    // The text, or the address of longer text, which it owns. Short text is its key's bits.
    std::array<char, 16> bytes{};
    std::uint32_t length = 0;
    std::uint32_t users = 0;
    Handle element = no_handle;
    std::uint32_t scratch = 0;

    [[nodiscard]] bool is_long() const { return length > bytes.size(); }
    [[nodiscard]] char* long_text() const;
    [[nodiscard]] std::string_view text() const {
      return {is_long() ? long_text() : bytes.data(), length};
    }
    [[nodiscard]] bool has(const Key& key) const {
      if (length != key.text.size()) return false;
      return length <= short_bytes ? std::memcmp(bytes.data(), &key.bits, short_bytes) == 0
                                   : text() == key.text;
    }
  };

  struct Bucket {
    std::uint32_t hash = 0;
    Name name = no_name;
  };

  // The bucket that has the text, or the empty one where it belongs.
  [[nodiscard]] std::size_t locate(const Key& key) const {
    for (std::size_t at = key.hash & mask_;; at = (at + 1) & mask_) {
      const Bucket bucket = buckets_[at];
      if (bucket.name == no_name ||
          (bucket.hash == key.hash && entries_[index(bucket.name)].has(key)))
        return at;
    }
  }
  Name find_or_add(const Key& key) {
    const std::size_t bucket = locate(key);
    return buckets_[bucket].name != no_name ? buckets_[bucket].name : add(key, bucket);
  }
  Name add(const Key& key, std::size_t bucket);
  void forget(Name name);
  void empty_bucket(Bucket stale);
  void grow();

  GrowingTable<Entry> entries_;
  std::vector<Name> free_;
  LargeTable<Bucket> buckets_{64};  // Linear probing, hardly ever over half full.
  std::size_t mask_ = buckets_.size() - 1;
  LargeTable<Bucket> next_buckets_;
  // The buckets of the names last forgotten are emptied only once their memory has come. Until then
  // they mislead nobody, since a lookup checks the entry.
  std::array<Bucket, 4> stale_;
  std::size_t forgotten_ = 0;
  std::uint32_t last_mark_ = 0;  // Of `acquire_all`.
};

/// An element's items, ready to be looked up.
struct ItemList {
  std::span<const Names::Key> names;
  std::span<const double> weights;  ///< Empty if all are 1.
};

/// Makes such a list, which refers to the items' text. It keeps its memory for the next one.
class ItemLister {
 public:
  void assign(std::span<const Item> items);
  [[nodiscard]] ItemList list() const { return {std::span(names_).first(size_), weights_}; }

 private:
  std::vector<Names::Key> names_;  // Only grows.
  std::size_t size_ = 0;
  std::vector<double> weights_;
};

}  // namespace dynsub::engine
