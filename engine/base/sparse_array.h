#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <span>
#include <vector>

#include "engine/base/types.h"

namespace dynsub::engine {

/// A value for each name or handle, of which most may have the same `usual` one. The others are in
/// a hash map while they are few, and in an array once that costs about the same memory. So an
/// algorithm may keep one of these for each guess.
template <class Value, class Key = Name>
class SparseArray {
 public:
  explicit SparseArray(Value usual = {}) : usual_(usual) {}

  [[nodiscard]] Value operator[](Key name) const {
    if (index(name) < array_.size()) return array_[index(name)];
    if (map_.empty()) return usual_;
    const auto found = map_.find(name);
    return found == map_.end() ? usual_ : found->second;
  }

  void set(Key name, Value value) {
    if (index(name) < array_.size()) {
      array_[index(name)] = value;
    } else if (value == usual_) {
      if (map_.erase(name) > 0 && map_.empty()) map_ = {};  // Gives its memory back.
    } else {
      map_[name] = value;
    }
  }

  /// Says that about `used` of the names below `bound` have a value of their own.
  void reserve(std::size_t used, std::size_t bound) {
    constexpr std::size_t names_per_value = 64;
    if (array_.size() >= bound || used * names_per_value < bound) return;
    array_.resize(bound + bound / 8, usual_);
    for (const auto& [name, value] : map_) array_[index(name)] = value;
    map_ = {};
  }

  /// For a loop that can do without branches. Null unless it has every name below `bound`.
  [[nodiscard]] Value* array(std::size_t bound) {
    return array_.size() >= bound ? array_.data() : nullptr;
  }

  /// How many of these names, which are all below `bound`, have a value that passes the test.
  template <class Test>
  [[nodiscard]] std::size_t count_if(std::span<const Key> names, std::size_t bound,
                                     Test test) const {
    std::size_t count = 0;
    if (array_.size() < bound) {
      for (const Key name : names) count += test((*this)[name]) ? 1U : 0U;
      return count;
    }
    const Value* const values = array_.data();
#pragma GCC unroll 4
    for (const Key name : names) {
      count += test(values[index(name)]) ? 1U : 0U;
      asm("" : "+r"(count));  // Or GCC fills vectors one value at a time, which is slower.
    }
    return count;
  }

  /// Replaces its values with those of an array of another type. What was usual there is so here.
  template <class Other>
  void take_over(SparseArray<Other> other) {
    array_.clear();
    array_.reserve(other.array_.size());
    for (const Other value : other.array_) array_.push_back(value == other.usual_ ? usual_ : value);
    map_ = {other.map_.begin(), other.map_.end()};
  }

 private:
  template <class Other, class OtherKey>
  friend class SparseArray;

  Value usual_;
  std::vector<Value> array_;             // The lowest names,
  absl::flat_hash_map<Key, Value> map_;  // and the rest.
};

}  // namespace dynsub::engine
