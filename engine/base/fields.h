#pragma once

#include <cmath>
#include <cstdint>
#include <tuple>
#include <type_traits>

#include "dynsub/batch.h"

// An element's fields besides its id and its items. The digest, the collection's columns, the
// stored records, the update log and Python all go by this table, each with a case for every type
// of value. So a new member of `Element` needs one in `Amend`, a line here and one in
// storage/format/records.capnp. A field is *unset* at its type's own default, such as 0, so one
// that should default to 1 must be optional.

namespace dynsub::engine {

template <auto Member>
struct Field {
  using Value = std::remove_cvref_t<decltype(Element().*Member)>;
  static constexpr auto member = Member;

  NewValue<Value> Amend::*amended;
  const char* name;
  char tag;        ///< Stands for the field in digests.
  int format = 1;  ///< The first format of stores that has it.
};

/// Digests depend on the order, so a new field goes last.
inline constexpr std::tuple element_fields{
    Field<&Element::vector>{&Amend::vector, "vector", 'v'},     //
    Field<&Element::score>{&Amend::score, "score", 's'},        //
    Field<&Element::group>{&Amend::group, "group", 'g'},        //
    Field<&Element::ends>{&Amend::ends, "ends", 'e'},           //
    Field<&Element::expires>{&Amend::expires, "expires", 'x'},  //
    Field<&Element::data>{&Amend::data, "data", 'd'},           //
    Field<&Element::size>{&Amend::size, "size", 'z', 2},        //
    Field<&Element::given>{&Amend::given, "given", 'n', 2},     //
    Field<&Element::weight>{&Amend::weight, "weight", 'w', 4},
    Field<&Element::tags>{&Amend::tags, "tags", 't', 4},
};

/// Calls `visit(field, value)` for each field of the element, which may be const.
template <class SomeElement, class Visit>
void for_each_field(SomeElement& element, Visit visit) {
  std::apply([&](const auto&... field) { (visit(field, element.*field.member), ...); },
             element_fields);
}

/// The same for those that are set. The others count as absent everywhere, so a new field changes
/// no digest and no record. A zero with a minus sign is kept, but digests and logs leave it out.
template <class Visit>
void for_each_set_field(const Element& element, Visit visit, bool keeps_minus_zero = true) {
  for_each_field(element, [&]<class Value>(const auto& field, const Value& value) {
    bool is_set = value != Value();
    if constexpr (std::is_floating_point_v<Value>)
      is_set |= keeps_minus_zero && std::signbit(value);
    if (is_set) visit(field, value);
  });
}

/// Calls `visit(field, new_value)` for each field of the amendment, which may be const.
template <class SomeAmend, class Visit>
void for_each_new_value(SomeAmend& amendment, Visit visit) {
  std::apply([&](const auto&... field) { (visit(field, (amendment.*field.amended).value), ...); },
             element_fields);
}

/// Some of an element's parts: a bit for each field, by its place in the table, and one for the
/// items.
using Parts = std::uint32_t;
inline constexpr Parts part_items = Parts{1} << 31U;

template <auto Member>
constexpr Parts part_of(const Field<Member>& /*field*/) {
  Parts part = 1;
  std::apply(
      [&]<class... Fields>(const Fields&...) {
        static_cast<void>(((std::is_same_v<Fields, Field<Member>> || (part <<= 1U) == 0) || ...));
      },
      element_fields);
  return part;
}
template <auto... Members>
inline constexpr Parts parts = (part_of(Field<Members>()) | ...);

/// Overwrites the element's fields with those that the amendment names, and returns which they are.
inline Parts overwrite_fields(const Amend& amendment, Element& element) {
  Parts named = 0;
  for_each_new_value(amendment, [&](const auto& field, const auto& value) {
    if (!value) return;
    element.*field.member = *value;
    named |= part_of(field);
  });
  return named;
}

/// A list keeps its memory.
template <class Value>
void unset(Value& value) {
  if constexpr (requires { value.clear(); }) {
    value.clear();
  } else {
    value = Value();
  }
}

}  // namespace dynsub::engine
