#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "dynsub/element.h"
#include "engine/base/growing_table.h"
#include "engine/base/types.h"

namespace dynsub::engine {

/// A value for each live element, under a small number that is used again once the element has
/// gone. The elements are linked in the order of their insertion.
template <class Key, Key None, class Value>
class InsertionOrder {
 public:
  /// At the end, whatever its sequence. If that is not the highest, `sort` must follow.
  Key add(Sequence sequence, const Value& value) { return add_after(newest_, sequence, value); }
  /// After `None` is at the front.
  Key add_after(Key before, Sequence sequence, const Value& value) {
    Key key = Key(entries_.size());
    if (free_.empty()) {
      entries_.emplace_back();
    } else {
      key = free_.back();
      free_.pop_back();
    }
    entries_[index(key)] = {value, sequence};
    link_after(before, key);
    return key;
  }

  void sort() {
    std::vector<Key> keys = after(0);
    const auto by_sequence = [&](Key key) { return sequence(key); };
    if (std::ranges::is_sorted(keys, {}, by_sequence)) return;
    std::ranges::sort(keys, {}, by_sequence);
    oldest_ = newest_ = None;
    for (const Key key : keys) link_after(newest_, key);
  }

  void remove(Key key) {
    unlink(key);
    entries_[index(key)] = {};
    free_.push_back(key);
  }

  [[nodiscard]] Value& operator[](Key key) { return entries_[index(key)].value; }
  [[nodiscard]] const Value& operator[](Key key) const { return entries_[index(key)].value; }
  /// Of the insertion, or 0 for a key that is free.
  [[nodiscard]] Sequence sequence(Key key) const { return entries_[index(key)].sequence; }
  [[nodiscard]] bool is_live(Key key) const { return index(key) < bound() && sequence(key) != 0; }
  [[nodiscard]] std::size_t size() const { return entries_.size() - free_.size(); }
  /// Every key's index is below this.
  [[nodiscard]] std::size_t bound() const { return entries_.size(); }

  /// The element inserted next after this one, or the oldest for `None`, or `None`.
  [[nodiscard]] Key next(Key key) const {
    return key == None ? oldest_ : entries_[index(key)].next;
  }
  /// The same backwards.
  [[nodiscard]] Key previous(Key key) const {
    return key == None ? newest_ : entries_[index(key)].previous;
  }
  /// Those inserted after this update, oldest first.
  [[nodiscard]] std::vector<Key> after(Sequence update) const {
    std::vector<Key> keys;
    for (Key key = newest_; key != None && sequence(key) > update;
         key = entries_[index(key)].previous) {
      keys.push_back(key);
    }
    std::ranges::reverse(keys);
    return keys;
  }

 private:
  struct Entry {
    Value value{};
    Sequence sequence = 0;
    Key previous = None;
    Key next = None;
  };

  void link_after(Key before, Key key) {
    Entry& entry = entries_[index(key)];
    entry.previous = before;
    entry.next = std::exchange(before == None ? oldest_ : entries_[index(before)].next, key);
    (entry.next == None ? newest_ : entries_[index(entry.next)].previous) = key;
  }

  void unlink(Key key) {
    const Entry& gone = entries_[index(key)];
    (gone.previous == None ? oldest_ : entries_[index(gone.previous)].next) = gone.next;
    (gone.next == None ? newest_ : entries_[index(gone.next)].previous) = gone.previous;
  }

  GrowingTable<Entry> entries_;
  std::vector<Key> free_;
  Key oldest_ = None;
  Key newest_ = None;
};

}  // namespace dynsub::engine
