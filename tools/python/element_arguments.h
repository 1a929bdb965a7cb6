#pragma once

#include "engine/base/fields.h"
#include "tools/python/binding.h"

// An element from keyword arguments, one for each of its fields.

namespace dynsub::python {

/// How Python gives a field of this type.
template <class Value>
struct Argument {
  using Type = Value;
  static Value convert(Type given) { return given; }
  static auto usual() { return Value(); }
};

/// The same for one that may be None.
template <class Given, class Value, auto Convert>
struct ArgumentOrNone {
  using Type = std::optional<Given>;
  static Value convert(Type given) { return given ? Value(Convert(*std::move(given))) : Value(); }
  static auto usual() { return nb::none(); }
};

using Ends = std::array<std::string, 2>;
inline std::vector<float> entries_of(RealVector vector) { return std::move(vector.entries); }
inline Ends texts_of(const std::array<Label, 2>& two) { return {text_of(two[0]), text_of(two[1])}; }
inline double as_it_is(double number) { return number; }

template <>
struct Argument<std::vector<float>> : ArgumentOrNone<RealVector, std::vector<float>, entries_of> {};
template <>
struct Argument<std::optional<std::string>>
    : ArgumentOrNone<Label, std::optional<std::string>, text_of> {};
template <>
struct Argument<std::optional<Ends>>
    : ArgumentOrNone<std::array<Label, 2>, std::optional<Ends>, texts_of> {};
template <>
struct Argument<std::optional<std::int64_t>>
    : ArgumentOrNone<Time, std::optional<std::int64_t>, number_of> {};
template <>
struct Argument<std::optional<double>> : ArgumentOrNone<double, std::optional<double>, as_it_is> {};
template <>
struct Argument<std::vector<std::string>>
    : ArgumentOrNone<TagList, std::vector<std::string>, tags_of> {};
template <>
struct Argument<std::string> {
  using Type = nb::bytes;
  static std::string convert(const Type& given) { return {given.c_str(), given.size()}; }
  static auto usual() { return nb::bytes(""); }
};

template <auto Member>
using ArgumentFor = Argument<typename engine::Field<Member>::Value>;

template <auto... Members>
Element make_element(Label id, const std::optional<Items>& items,
                     typename ArgumentFor<Members>::Type... fields) {
  Element element{.id = text_of(std::move(id))};
  ((element.*Members = ArgumentFor<Members>::convert(std::move(fields))), ...);
  if (items) set_items(*items, element);
  return element;
}

/// Calls `define` with that function, and then its arguments as `def` takes them.
template <class Define>
void with_element_arguments(Define define) {
  std::apply(
      [&]<auto... Members>(engine::Field<Members>... field) {
        define(&make_element<Members...>, "id"_a, nb::kw_only(), "items"_a = nb::none(),
               (nb::arg(field.name) = ArgumentFor<Members>::usual())...);
      },
      engine::element_fields);
}

}  // namespace dynsub::python
