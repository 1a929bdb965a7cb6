#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "dynsub/select.h"

namespace dynsub::python {

namespace nb = nanobind;
using namespace nb::literals;

void bind_elements(nb::module_& module);
void bind_problems(nb::module_& module);
void bind_descriptions(nb::module_& module);
void bind_results(nb::module_& module);
void bind_engines(nb::module_& module);
void bind_rows(nb::module_& module);

/// An id, an item, a group or an end, as Python may give it.
using Label = std::variant<std::string, std::int64_t>;
[[nodiscard]] std::string text_of(Label label);

using Items = std::variant<std::map<Label, double>, std::vector<Label>, nb::typed<nb::set, Label>>;

/// A sequence of floats. NumPy would turn its complex numbers into those too, by dropping a part.
struct RealVector {
  std::vector<float> entries;
};

/// A `datetime.date`, which a `datetime` and a pandas `Timestamp` are too, or a `numpy.datetime64`.
struct Date {
  nb::object object;
};

/// An integer as it is, or a date or a time as nanoseconds since 1970.
using Time = std::variant<std::int64_t, Date>;
[[nodiscard]] std::int64_t number_of(const Time& time);

[[nodiscard]] Element make_element(Label id, const std::optional<Items>& items,
                                   std::optional<RealVector> vector, double score,
                                   std::optional<Label> group,
                                   std::optional<std::array<Label, 2>> ends,
                                   const std::optional<Time>& expires, const nb::bytes& data,
                                   std::optional<double> size, bool given);

/// Calls `define` with the arguments of `make_element`, as `def` takes them.
template <class Define>
void with_element_arguments(Define define) {
  define("id"_a, nb::kw_only(), "items"_a = nb::none(), "vector"_a = nb::none(), "score"_a = 0.0,
         "group"_a = nb::none(), "ends"_a = nb::none(), "expires"_a = nb::none(),
         "data"_a = nb::bytes(""), "size"_a = nb::none(), "given"_a = false);
}

void set_items(const Items& items, Element& element);

}  // namespace dynsub::python

template <>
struct nanobind::detail::type_caster<dynsub::python::RealVector> {
  NB_TYPE_CASTER(dynsub::python::RealVector, const_name("collections.abc.Sequence[float]"))

  template <class Flags>
  bool from_python(handle source, Flags flags, cleanup_list* cleanup) noexcept {
    const auto is_complex = [](handle number) {
      return std::string_view(inst_name(number).c_str()).find("complex") != std::string_view::npos;
    };
    const Py_ssize_t size = PySequence_Check(source.ptr()) != 0 ? PySequence_Size(source.ptr()) : 0;
    const object first = size > 0 ? steal(PySequence_GetItem(source.ptr(), 0)) : object();
    PyErr_Clear();
    make_caster<std::vector<float>> floats;
    if ((first.is_valid() && is_complex(first)) || !floats.from_python(source, flags, cleanup))
      return false;
    value.entries = std::move(floats.value);
    return true;
  }
};

template <>
struct nanobind::detail::type_caster<dynsub::python::Date> {
  NB_TYPE_CASTER(dynsub::python::Date, const_name("datetime.date | numpy.datetime64"))

  template <class Flags>
  bool from_python(handle source, Flags /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    value.object = borrow(source);
    return hasattr(source, "toordinal") ||
           std::string_view(inst_name(source).c_str()).ends_with("datetime64");
  }
};
