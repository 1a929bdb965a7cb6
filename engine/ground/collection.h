#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string_view>

#include "engine/base/counters.h"
#include "engine/ground/columns.h"
#include "engine/ground/insertion_order.h"
#include "engine/ground/name_lists.h"
#include "engine/ground/names.h"

namespace dynsub::engine {

/// Elements that announced their deletion, by (time, insertion).
using Schedule = std::map<std::pair<std::int64_t, Sequence>, Handle>;

/// The live elements, each held once and with its text interned. It knows of no problem.
class Collection {
 public:
  /// `borrowed_type` is that of the vectors which stay with their owner.
  explicit Collection(NumberType borrowed_type = NumberType::float32) : type_(borrowed_type) {}
  Collection(const Collection&) = delete;
  Collection& operator=(const Collection&) = delete;
  ~Collection();

  /// The id must not be live, and `sequence` must be above that of every live element. If
  /// `borrowed` is given, it stands in for the vector, which is then not copied.
  Handle add(const Element& element, Sequence sequence, const void* borrowed = nullptr);
  /// The same with these items in place of the element's own.
  Handle add(const Element& element, ItemList items, Sequence sequence,
             const void* borrowed = nullptr);
  void remove(Handle handle);

  /// Writes the element over `out`, reusing its memory. Repeated items have been merged.
  void read(Handle handle, Element& out) const;
  [[nodiscard]] std::optional<Element> get(std::string_view id) const;
  /// Oldest first. The collection must not change meanwhile.
  void for_each_element(const std::function<void(const Element&)>& visit) const;
  /// The element as user code sees it. It is made on first use, and lasts while the element lives.
  [[nodiscard]] const Element& element(Handle handle) const;

  /// The handle of a live id, or `no_handle`.
  [[nodiscard]] Handle find(std::string_view id) const;
  [[nodiscard]] Sequence sequence(Handle handle) const { return records_.sequence(handle); }
  [[nodiscard]] Name id(Handle handle) const { return records_[handle].id; }
  [[nodiscard]] std::string_view id_text(Handle handle) const { return names_.text(id(handle)); }
  [[nodiscard]] std::span<const Name> items(Handle handle) const {
    return {records_[handle].items, records_[handle].item_count};
  }
  /// One for each item, or empty if all are 1.
  [[nodiscard]] std::span<const double> weights(Handle handle) const { return weights_[handle]; }
  /// Any other field but the vector, as in `field<&Element::size>(handle)`.
  template <auto Member>
  [[nodiscard]] const auto& field(Handle handle) const {
    return std::get<FieldColumn<Member>>(columns_)[handle];
  }

  template <auto Member>
  [[nodiscard]] bool has(Field<Member> /*field*/, Handle handle) const {
    return std::get<FieldColumn<Member>>(columns_).has(handle);
  }

  /// The vector's entries, of `number_type`, or null.
  [[nodiscard]] const void* numbers(Handle handle) const;
  [[nodiscard]] NumberType number_type() const { return type_; }
  /// The same as floats. Any other type needs `scratch`.
  [[nodiscard]] std::span<const float> vector(Handle handle,
                                              std::vector<float>* scratch = nullptr) const;

  void prefetch_record(Handle handle) const { prefetch(&records_[handle]); }

  /// The live elements inserted after update `after`, oldest first.
  [[nodiscard]] std::vector<Handle> handles(Sequence after = 0) const {
    return records_.after(after);
  }
  [[nodiscard]] Handle oldest() const { return records_.next(no_handle); }
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }
  [[nodiscard]] const Names& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return records_.size(); }
  /// Every handle's index is below this.
  [[nodiscard]] std::size_t bound() const { return records_.bound(); }

  /// Whether so many handles or names lie unused that moving to a fresh collection pays.
  [[nodiscard]] bool is_mostly_vacant() const;
  void check_invariants() const;

  LogCounters log;

 private:
  struct Record {
    Name* items = nullptr;  // In `lists_`.
    std::uint32_t item_count = 0;
    Name id = no_name;
  };

  std::span<Name> intern_items(ItemList items, std::vector<double>& weights);
  template <class Visit>
  void for_each_name(Handle handle, Visit visit) const;

  Names names_;
  NameLists lists_;
  InsertionOrder<Handle, no_handle, Record> records_;
  Column<std::vector<double>> weights_;
  FieldColumns columns_;
  NumberType type_;
  Column<const void*> borrowed_;
  Schedule schedule_;
  std::size_t item_count_ = 0;
  std::vector<Name> interned_;  // The list that is being made.
  ItemLister lister_;
  mutable Column<std::shared_ptr<const Element>> for_user_code_;
};

}  // namespace dynsub::engine
