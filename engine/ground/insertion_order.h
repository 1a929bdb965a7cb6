#pragma once

#include <algorithm>
#include <cstddef>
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
  /// `sequence` must be above that of every live element.
  Key add(Sequence sequence, const Value& value) {
    if (free_.empty()) {
      free_.push_back(Key(entries_.size()));
      entries_.emplace_back();
    }
    const Key key = free_.back();
    free_.pop_back();
    entries_[index(key)] = {value, sequence, newest_, None};
    (newest_ == None ? oldest_ : entries_[index(newest_)].next) = key;
    return newest_ = key;
  }

  void remove(Key key) {
    Entry& gone = entries_[index(key)];
    (gone.previous == None ? oldest_ : entries_[index(gone.previous)].next) = gone.next;
    (gone.next == None ? newest_ : entries_[index(gone.next)].previous) = gone.previous;
    gone = {};
    free_.push_back(key);
  }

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

  GrowingTable<Entry> entries_;
  std::vector<Key> free_;
  Key oldest_ = None;
  Key newest_ = None;
};

}  // namespace dynsub::engine
