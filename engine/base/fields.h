#pragma once

#include <tuple>
#include <type_traits>

#include "dynsub/element.h"

// An element's fields besides its id and its items. The digest, the collection's columns, the
// stored records, the update log and Python all go by this table, each with a case for every type
// of value. So a new field is a line here and one in storage/format/records.capnp.

namespace dynsub::engine {

template <auto Member>
struct Field {
  using Value = std::remove_cvref_t<decltype(Element().*Member)>;
  static constexpr auto member = Member;

  const char* name;
  char tag;        ///< Stands for the field in digests.
  int format = 1;  ///< The first format of stores that has it.
};

/// Digests depend on the order, so a new field goes last.
inline constexpr std::tuple element_fields{
    Field<&Element::vector>{"vector", 'v'},    //
    Field<&Element::score>{"score", 's'},      //
    Field<&Element::group>{"group", 'g'},      //
    Field<&Element::ends>{"ends", 'e'},        //
    Field<&Element::expires>{"expires", 'x'},  //
    Field<&Element::data>{"data", 'd'},        //
    Field<&Element::size>{"size", 'z', 2},     //
    Field<&Element::given>{"given", 'n', 2},
};

/// Calls `visit(field, value)` for each field of the element, which may be const.
template <class SomeElement, class Visit>
void for_each_field(SomeElement& element, Visit visit) {
  std::apply([&](const auto&... field) { (visit(field, element.*field.member), ...); },
             element_fields);
}

/// The same for those that are not at their defaults. The others count as absent everywhere, so a
/// new field changes no digest and no record.
template <class Visit>
void for_each_set_field(const Element& element, Visit visit) {
  for_each_field(element, [&]<class Value>(const auto& field, const Value& value) {
    if (value != Value()) visit(field, value);
  });
}

/// Gives a field its default. A list keeps its memory.
template <class Value>
void unset(Value& value) {
  if constexpr (requires { value.clear(); }) {
    value.clear();
  } else {
    value = Value();
  }
}

}  // namespace dynsub::engine
