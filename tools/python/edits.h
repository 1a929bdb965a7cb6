#pragma once

#include <optional>
#include <vector>

#include "dynsub/batch.h"
#include "tools/python/binding.h"

// Amendments, links and definitions, from Python's arguments.

namespace dynsub::python {

[[nodiscard]] Amend make_amend(Label id, const std::optional<Items>& add,
                               const std::optional<Items>& remove, const nb::kwargs& fields);
[[nodiscard]] Link make_link(Label first, Label second, double weight,
                             const std::optional<Time>& expires, bool directed);
[[nodiscard]] Unlink make_unlink(Label first, Label second, bool directed);

[[nodiscard]] Define make_define(Label name, const Problem& problem);
[[nodiscard]] Drop make_drop(Label name);

/// One for each edge of an array, a list or a frame.
[[nodiscard]] std::vector<AnyUpdate> make_links(nb::handle edges, nb::handle ends,
                                                nb::handle weights, nb::handle expires,
                                                bool directed);
[[nodiscard]] std::vector<AnyUpdate> make_unlinks(nb::handle edges, nb::handle ends, bool directed);

/// Each calls `define` with its function, and then the arguments as `def` takes them.
template <class Define>
void with_amend_arguments(Define define) {
  define(&make_amend, "id"_a, nb::kw_only(), "add"_a = nb::none(), "remove"_a = nb::none(),
         "fields"_a);
}
template <class Define>
void with_link_arguments(Define define) {
  define(&make_link, "first"_a, "second"_a, nb::kw_only(), "weight"_a = 1.0,
         "expires"_a = nb::none(), "directed"_a = false);
}
template <class Define>
void with_unlink_arguments(Define define) {
  define(&make_unlink, "first"_a, "second"_a, nb::kw_only(), "directed"_a = false);
}
template <class Define>
void with_links_arguments(Define define) {
  define(&make_links, "edges"_a, nb::kw_only(), "ends"_a = nb::none(), "weights"_a = nb::none(),
         "expires"_a = nb::none(), "directed"_a = false);
}
template <class Define>
void with_unlinks_arguments(Define define) {
  define(&make_unlinks, "edges"_a, nb::kw_only(), "ends"_a = nb::none(), "directed"_a = false);
}

}  // namespace dynsub::python
