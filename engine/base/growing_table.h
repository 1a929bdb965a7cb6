#pragma once

#include <cstddef>
#include <new>
#include <type_traits>

namespace dynsub::engine {

/// Memory that keeps its bytes as it grows. Once it is large, it is in huge pages, and grows by
/// having the system move those: nothing is copied, and nothing is held twice.
class GrowingMemory {
 public:
  GrowingMemory() = default;
  GrowingMemory(const GrowingMemory&) = delete;
  GrowingMemory& operator=(const GrowingMemory&) = delete;
  ~GrowingMemory() { release(); }

  /// To twice the size.
  void grow();

  [[nodiscard]] void* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  void release();

  void* data_ = nullptr;
  std::size_t size_ = 0;
};

/// A table that only grows, and never makes an update wait for a copy of it. A value must be small.
template <class Value>
class GrowingTable {
  static_assert(std::is_trivially_copyable_v<Value>, "values are moved as bytes");

 public:
  void emplace_back() {
    if ((size_ + 1) * sizeof(Value) > memory_.size()) memory_.grow();
    new (end()) Value();
    ++size_;
  }

  [[nodiscard]] Value& operator[](std::size_t at) { return begin()[at]; }
  [[nodiscard]] const Value& operator[](std::size_t at) const { return begin()[at]; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Value* begin() const { return static_cast<Value*>(memory_.data()); }
  [[nodiscard]] Value* end() const { return begin() + size_; }

 private:
  GrowingMemory memory_;
  std::size_t size_ = 0;
};

}  // namespace dynsub::engine
