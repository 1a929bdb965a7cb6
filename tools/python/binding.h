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
#include <nanobind/stl/tuple.h>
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
void bind_edits(nb::module_& module);
void bind_problems(nb::module_& module);
void bind_descriptions(nb::module_& module);
void bind_results(nb::module_& module);
void bind_engines(nb::module_& module);
void bind_select(nb::module_& module);
void bind_roles(nb::module_& module);
void bind_rows(nb::module_& module);

struct Uuid {
  std::string text;
  auto operator<=>(const Uuid&) const = default;  // NOLINT(modernize-use-nullptr): it sees a 0.
};

/// An id, an item, a group or an end, as Python may give it.
using Label = std::variant<std::string, std::int64_t, Uuid>;
[[nodiscard]] std::string text_of(Label label);

struct Items {
  std::variant<std::map<Label, double>, std::vector<Label>, nb::typed<nb::set, Label>> given;
};

/// A list for any other sequence, or with `may_map` a dict for any other mapping; null if that
/// fails. nanobind would run their Python code where a thread that is ended aborts the process.
[[nodiscard]] nb::object built_in_form(nb::handle source, bool may_map) noexcept;
/// Empty for anything else.
[[nodiscard]] std::string text_of_uuid(nb::handle source) noexcept;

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

void set_items(const Items& items, Element& element);

/// Several tags, or one.
using TagList = std::variant<Items, Label>;
[[nodiscard]] std::vector<std::string> tags_of(const TagList& tags);
[[nodiscard]] std::vector<std::string> tags_or_none(const std::optional<TagList>& tags);

}  // namespace dynsub::python

template <>
struct nanobind::detail::type_caster<dynsub::python::RealVector> {
  NB_TYPE_CASTER(dynsub::python::RealVector, const_name("collections.abc.Sequence[float]"))

  template <class Flags>
  bool from_python(handle source, Flags flags, cleanup_list* cleanup) noexcept {
    const object listed = dynsub::python::built_in_form(source, /*may_map=*/false);
    if (!listed.is_valid()) return false;
    source = listed;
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

template <>
struct nanobind::detail::type_caster<dynsub::python::Uuid> {
  NB_TYPE_CASTER(dynsub::python::Uuid, const_name("uuid.UUID"))

  template <class Flags>
  bool from_python(handle source, Flags /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    value.text = dynsub::python::text_of_uuid(source);
    return !value.text.empty();
  }
};

template <>
struct nanobind::detail::type_caster<dynsub::python::Items> {
  using Given = decltype(dynsub::python::Items::given);
  NB_TYPE_CASTER(dynsub::python::Items, make_caster<Given>::Name)

  template <class Flags>
  bool from_python(handle source, Flags flags, cleanup_list* cleanup) noexcept {
    const object plain = dynsub::python::built_in_form(source, /*may_map=*/true);
    try {
      make_caster<Given> caster;
      if (!plain.is_valid() ||
          !caster.from_python(plain, static_cast<std::uint8_t>(flags), cleanup))
        return false;
      value.given = caster.operator cast_t<Given&&>();
    } catch (const std::exception&) {
      return false;
    }
    return true;
  }
};
