#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/base/fields.h"
#include "engine/base/types.h"

namespace dynsub::engine {

/// A value for each element. It reaches only as far as the last that has had one, so a field that
/// nobody uses costs nothing.
template <class Value>
class Column {
 public:
  explicit Column(Value absent = {}) : absent_{std::move(absent)} {}

  [[nodiscard]] const Value& operator[](Handle handle) const {
    return (index(handle) < cells_.size() ? cells_[index(handle)] : absent_).value;
  }
  [[nodiscard]] bool has(Handle handle) const { return (*this)[handle] != absent_.value; }
  void set(Handle handle, Value value) {
    if (cells_.size() <= index(handle)) cells_.resize(index(handle) + 1, absent_);
    cells_[index(handle)].value = std::move(value);
  }
  /// Leaves it absent.
  Value take(Handle handle) {
    return index(handle) < cells_.size() ? std::exchange(cells_[index(handle)].value, absent_.value)
                                         : absent_.value;
  }
  void clear(Handle handle) {
    if (index(handle) >= cells_.size()) return;
    Cell gone = absent_;
    std::swap(cells_[index(handle)].value, gone.value);  // An assignment would keep the memory.
  }

 private:
  struct Cell {
    Value value;
  };

  std::vector<Cell> cells_;
  Cell absent_;
};

/// The column of a field. Text that may recur is held as names.
template <auto Member, class Value = typename Field<Member>::Value>
struct FieldColumn : Column<Value> {};
template <auto Member>
struct FieldColumn<Member, std::optional<std::string>> : Column<Name> {
  FieldColumn() : Column(no_name) {}
};
template <auto Member>
struct FieldColumn<Member, std::optional<std::array<std::string, 2>>>
    : Column<std::array<Name, 2>> {
  FieldColumn() : Column({no_name, no_name}) {}
};
template <auto Member>
struct FieldColumn<Member, std::vector<std::string>> : Column<std::vector<Name>> {};

template <auto... Members>
std::tuple<FieldColumn<Members>...> columns_for(std::tuple<Field<Members>...>);
using FieldColumns = decltype(columns_for(element_fields));

}  // namespace dynsub::engine
