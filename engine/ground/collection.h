#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "dynsub/element.h"
#include "engine/base/growing_table.h"
#include "engine/base/types.h"
#include "engine/ground/name_lists.h"
#include "engine/ground/names.h"

namespace dynsub::engine {

using ByInsertion = std::map<Sequence, Slot>;

/// The live elements, with their text interned.
class GroundSet {
 public:
  /// Elements that announced their deletion, by (time, insertion).
  using Schedule = std::map<std::pair<std::int64_t, Sequence>, Slot>;

  GroundSet() = default;
  GroundSet(const GroundSet&) = delete;
  GroundSet& operator=(const GroundSet&) = delete;
  ~GroundSet();

  /// The id must not be live, and `sequence` must be above that of every live element.
  Slot add(const Element& element, Sequence sequence) {
    return add(element, items_of(element), sequence);
  }
  /// The same with these items in place of the element's own.
  Slot add(const Element& element, ItemList items, Sequence sequence);
  /// Valid until the next call.
  ItemList items_of(const Element& element);
  void remove(Slot slot);

  /// Writes the element over `out`, reusing its memory. Repeated items have been merged.
  void read(Slot slot, Element& out) const;

  [[nodiscard]] std::optional<Element> get(std::string_view id) const;
  /// Oldest first. The ground set must not change meanwhile.
  void for_each_element(const std::function<void(const Element&)>& visit) const;

  /// The element as user code sees it. It is made on first use, and lasts while the element lives.
  [[nodiscard]] const Element& view(Slot slot) const;
  [[nodiscard]] std::vector<const Element*> views(std::span<const Slot> slots) const;

  /// Hints that `items`, `singleton` and the like will soon be read.
  void prefetch_record(Slot slot) const {
    prefetch(&record(slot).items);
    prefetch(&record(slot).next);  // Most records lie across two lines of the cache.
  }
  void prefetch_payload(Slot slot) const {
    prefetch_list(items(slot));
    prefetch(&extras(slot).group);
  }

  /// The slot of a live id, or `no_slot`.
  [[nodiscard]] Slot find(std::string_view id) const { return find(Names::Key(id)); }
  [[nodiscard]] Slot find(const Names::Key& id) const;

  [[nodiscard]] Sequence sequence(Slot slot) const { return record(slot).sequence; }
  [[nodiscard]] Name id(Slot slot) const { return record(slot).id; }
  [[nodiscard]] std::string_view id_text(Slot slot) const { return names_.text(id(slot)); }
  [[nodiscard]] std::span<const Name> items(Slot slot) const {
    return {record(slot).items, record(slot).item_count};
  }
  /// One for each item, or empty if all are 1.
  [[nodiscard]] std::span<const double> weights(Slot slot) const { return extras(slot).weights; }
  [[nodiscard]] std::span<const float> vector(Slot slot) const { return extras(slot).vector; }
  [[nodiscard]] double score(Slot slot) const { return record(slot).score; }
  [[nodiscard]] Name group(Slot slot) const { return extras(slot).group; }
  [[nodiscard]] std::array<Name, 2> ends(Slot slot) const { return extras(slot).ends; }
  [[nodiscard]] std::optional<std::int64_t> expires(Slot slot) const {
    return extras(slot).expires;
  }
  /// 0 if the element has none.
  [[nodiscard]] double size_of(Slot slot) const { return extras(slot).size; }
  [[nodiscard]] bool has_size(Slot slot) const { return extras(slot).has_size; }
  [[nodiscard]] bool is_given(Slot slot) const { return !given_.empty() && extras(slot).is_given; }

  /// Calls `visit(name, weight)` for each item, in the element's own order.
  template <class Visit>
  void for_each_item(Slot slot, Visit visit) const {
    const auto names = items(slot);
    const auto given = weights(slot);
    for (std::size_t i = 0; i < names.size(); ++i) visit(names[i], given.empty() ? 1 : given[i]);
  }

  /// The objective's value on the element alone, which is asked once and kept.
  [[nodiscard]] double singleton(Slot slot) const { return record(slot).singleton; }
  void set_singleton(Slot slot, double value) { records_[index(slot)].singleton = value; }

  /// Once, for an element that has a vector. `read` still gives the score that it came with.
  void raise_score(Slot slot, double more);

  /// The live elements inserted after update `after`, oldest first.
  [[nodiscard]] std::vector<Slot> slots(Sequence after = 0) const;
  /// The live element inserted next after `slot`, or the oldest for `no_slot`, or `no_slot`.
  [[nodiscard]] Slot next(Slot slot) const { return slot == no_slot ? oldest_ : record(slot).next; }
  void sort_by_insertion(std::span<Slot> slots) const;

  [[nodiscard]] const Schedule& schedule() const { return schedule_; }
  /// The given elements. The others are *candidates*.
  [[nodiscard]] const ByInsertion& given() const { return given_; }
  [[nodiscard]] const Names& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return records_.size() - free_.size(); }
  [[nodiscard]] std::size_t item_count() const { return item_count_; }
  /// Every slot's index is below this.
  [[nodiscard]] std::size_t bound() const { return records_.size(); }
  [[nodiscard]] bool is_live(Slot slot) const {
    return index(slot) < bound() && record(slot).sequence != 0;
  }

  /// Whether so many slots or names lie unused that moving to a fresh ground set pays.
  [[nodiscard]] bool is_mostly_vacant(bool has_vectors) const;

  void check_invariants() const;

 private:
  // Apart from the record, so that a plain set of items stays small.
  struct Extras {
    std::vector<double> weights;
    std::vector<float> vector;
    Name group = no_name;
    std::array<Name, 2> ends{no_name, no_name};
    bool has_size = false;
    bool is_given = false;
    std::optional<std::int64_t> expires;
    double own_score = 0;
    double size = 0;
    std::string data;
  };
  struct Record {
    Name* items = nullptr;  // In `lists_`.
    double score = 0;
    double singleton = 0;
    Sequence sequence = 0;
    std::uint32_t item_count = 0;
    Name id = no_name;
    Slot previous = no_slot;
    Slot next = no_slot;
  };

  [[nodiscard]] const Record& record(Slot slot) const { return records_[index(slot)]; }
  [[nodiscard]] bool has_extras(Slot slot) const {
    return index(slot) < extras_.size() && extras_[index(slot)];
  }
  [[nodiscard]] const Extras& extras(Slot slot) const {
    return has_extras(slot) ? *extras_[index(slot)] : no_extras_;
  }
  void intern_items(ItemList items, Slot slot);
  std::span<Name> merge_repeats(std::span<Name> names, std::vector<double>& weights);
  template <class Visit>
  void for_each_name(Slot slot, Visit visit) const;

  Names names_;
  NameLists lists_;
  GrowingTable<Record> records_;
  std::vector<std::unique_ptr<Extras>> extras_;  // By slot, up to the last that has had any.
  std::vector<Slot> free_;
  Slot oldest_ = no_slot;
  Slot newest_ = no_slot;
  Schedule schedule_;
  ByInsertion given_;
  std::size_t item_count_ = 0;
  Extras no_extras_;
  std::vector<Name> interned_;  // The list that is being made.
  ItemLister lister_;           // Behind `items_of`.
  mutable std::vector<std::unique_ptr<Element>> views_;
};

}  // namespace dynsub::engine
