// The tool's choice of the columns to read, for frames.

#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>

#include "tools/formats/data/column_roles.h"
#include "tools/python/binding.h"

namespace dynsub::python {

void bind_roles(nb::module_& module) {
  using formats::ColumnKind;
  using formats::Roles;
  nb::enum_<ColumnKind>(module, "Kind")
      .value("NUMBER", ColumnKind::number)
      .value("VECTOR", ColumnKind::vector)
      .value("INTEGERS", ColumnKind::integers)
      .value("ITEMS", ColumnKind::items)
      .value("TEXT", ColumnKind::text)
      .value("OTHER", ColumnKind::other);
  nb::class_<Roles>(module, "Roles")
      .def_ro("vector", &Roles::vector)
      .def_ro("items", &Roles::items)
      .def_ro("row_names", &Roles::row_names)
      .def_ro("left_out", &Roles::left_out)
      .def_ro("labels", &Roles::labels)
      .def_prop_ro("is_named_list",
                   [](const Roles& roles) { return roles.source == Roles::Source::named_list; })
      .def_prop_ro("is_all_numbers",
                   [](const Roles& roles) { return roles.source == Roles::Source::numbers; })
      .def_prop_ro("doubts_vector",
                   [](const Roles& roles) { return roles.doubt == Roles::Doubt::which_vector; })
      .def_prop_ro("lacks_numbers",
                   [](const Roles& roles) { return roles.doubt == Roles::Doubt::no_numbers; });
  const auto choose =
      [](const std::vector<std::pair<std::string, ColumnKind>>& described, bool vector, bool items,
         const std::function<std::optional<std::vector<double>>(std::size_t)>& whole_numbers) {
        std::vector<formats::FreeColumn> columns;
        columns.reserve(described.size());
        for (const auto& [name, kind] : described) columns.push_back({name, kind});
        return choose_roles(columns, {vector, items}, [&](std::size_t i) {
          auto numbers = whole_numbers(i);
          return numbers ? formats::pattern_of_whole_numbers(*std::move(numbers))
                         : formats::NumberPattern::fractions;
        });
      };
  module.def("choose_roles", choose, "columns"_a, "vector"_a, "items"_a, "whole_numbers"_a);
}

}  // namespace dynsub::python
