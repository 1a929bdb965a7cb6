#include "tools/python/edits.h"

#include <map>
#include <string>
#include <tuple>
#include <utility>

#include "engine/base/text.h"
#include "tools/python/element_arguments.h"
#include "tools/python/gil.h"
#include "tools/python/record.h"

namespace dynsub::python {
namespace {

void set_fields(Amend& amendment, const nb::dict& fields) {
  for (const auto& [key, given] : fields) {
    const auto name = nb::cast<std::string>(key);
    bool is_known = false;
    engine::for_each_new_value(
        amendment,
        [&, given = given ]<auto Member>(const engine::Field<Member>& field, auto& value) {
          if (name != field.name) return;
          is_known = true;
          typename ArgumentFor<Member>::Type converted;
          if (given.is_none()) return void(value.emplace());
          if (!nb::try_cast(given, converted))
            throw nb::type_error(("the new " + name + " is of a wrong type").c_str());
          value = ArgumentFor<Member>::convert(std::move(converted));
        });
    if (!is_known) {
      throw nb::type_error(("an amendment has no field " + engine::quote(name) +
                            (name == "items" ? "; give add and remove" : ""))
                               .c_str());
    }
  }
}

nb::dict fields_of(const Amend& amendment) {
  Element element;
  const engine::Parts named = engine::overwrite_fields(amendment, element);
  nb::dict fields;
  const nb::object shown = nb::cast(element, nb::rv_policy::copy);
  engine::for_each_field(element, [&](const auto& field, const auto& /*value*/) {
    if ((named & engine::part_of(field)) != 0) fields[field.name] = shown.attr(field.name);
  });
  return fields;
}

using Pairs = std::vector<std::pair<std::string, double>>;

Pairs pairs_of(const Amend& amendment) {
  Pairs pairs;
  for (const Item& item : amendment.add) pairs.emplace_back(item.name, item.weight);
  return pairs;
}

void bind_amend(nb::module_& module) {
  Record<Amend> amend(
      module, "Amend",
      "Changes a live element in place. It takes out the items of `remove`, puts in "
      "those of `add`, and overwrites each field that it names. None clears a field.");
  with_amend_arguments([&](auto make, auto... arguments) {
    amend.type.def(nb::new_(std::move(make)), arguments...);
  });
  amend.field("id", &Amend::id)
      .hidden(
          "add", [](const Amend& self) { return nb::cast(pairs_of(self)); },
          [](Amend& self, nb::handle saved) {
            for (auto& [name, weight] : nb::cast<Pairs>(saved))
              self.add.emplace_back(std::move(name), weight);
          })
      .field("remove", &Amend::remove)
      .hidden("fields", fields_of,
              [](Amend& self, nb::handle saved) { set_fields(self, nb::borrow<nb::dict>(saved)); })
      .prints(Record<Amend>::Shown::unless_usual);
  amend.type
      .def_prop_ro("add",
                   [](const Amend& self) {
                     const Pairs pairs = pairs_of(self);
                     return std::map<std::string, double>(pairs.begin(), pairs.end());
                   })
      .def_prop_ro(
          "fields",
          [](const Amend& self) -> nb::typed<nb::dict, nb::str, nb::any> {
            return fields_of(self);
          },
          "The new values, by name.");
}

}  // namespace

Amend make_amend(Label id, const std::optional<Items>& add, const std::optional<Items>& remove,
                 const nb::kwargs& fields) {
  Element added;
  Element removed;
  if (add) set_items(*add, added);
  if (remove) set_items(*remove, removed);
  Amend amendment{text_of(std::move(id)), std::move(added.items)};
  for (Item& item : removed.items) amendment.remove.push_back(std::move(item.name));
  set_fields(amendment, fields);
  return amendment;
}

Link make_link(Label first, Label second, double weight, const std::optional<Time>& expires,
               bool directed) {
  return {{text_of(std::move(first)), text_of(std::move(second))},
          weight,
          expires ? std::optional(number_of(*expires)) : std::nullopt,
          directed};
}

Unlink make_unlink(Label first, Label second, bool directed) {
  return {{text_of(std::move(first)), text_of(std::move(second))}, directed};
}

Define make_define(Label name, const Problem& problem) {
  return {text_of(std::move(name)), problem};
}
Drop make_drop(Label name) { return {text_of(std::move(name))}; }

std::vector<AnyUpdate> make_links(nb::handle edges, nb::handle ends, nb::handle weights,
                                  nb::handle expires, bool directed) {
  const nb::object lists = in_python([&] {
    return nb::module_::import_("dynsub._edges").attr("read")(edges, ends, weights, expires);
  });
  std::tuple<std::vector<Label>, std::vector<Label>, std::vector<double>,
             std::vector<std::optional<std::int64_t>>>
      columns;
  if (!nb::try_cast(lists, columns))
    throw nb::type_error(
        "an end is a string or an integer, a weight a number, and a time an integer or a date");
  auto& [firsts, seconds, numbers, times] = columns;
  std::vector<AnyUpdate> links;
  links.reserve(firsts.size());
  for (std::size_t i = 0; i < firsts.size(); ++i) {
    links.emplace_back(Link{{text_of(std::move(firsts[i])), text_of(std::move(seconds.at(i)))},
                            numbers.at(i),
                            times.at(i),
                            directed});
  }
  return links;
}

std::vector<AnyUpdate> make_unlinks(nb::handle edges, nb::handle ends, bool directed) {
  std::vector<AnyUpdate> updates = make_links(edges, ends, nb::none(), nb::none(), directed);
  for (AnyUpdate& update : updates)
    update = Unlink{std::move(std::get<Link>(update).ends), directed};
  return updates;
}

void bind_edits(nb::module_& module) {
  bind_amend(module);
  Record<Link> link(module, "Link",
                    "Makes each end an item of the other or, if `directed`, only the second of the "
                    "first. An absent end is created, and goes again with its last link.");
  with_link_arguments([&](auto make, auto... arguments) {
    link.type.def(nb::new_(std::move(make)), arguments...);
  });
  link.field("ends", &Link::ends)
      .field("weight", &Link::weight)
      .field("expires", &Link::expires)
      .field("directed", &Link::directed)
      .prints();
  Record<Unlink> unlink(module, "Unlink", "Takes each end out of the other's items.");
  with_unlink_arguments([&](auto make, auto... arguments) {
    unlink.type.def(nb::new_(std::move(make)), arguments...);
  });
  unlink.field("ends", &Unlink::ends).field("directed", &Unlink::directed).prints();
  Record<Define>(module, "Define", "Keeps a selection under this name, in place of any other.")
      .field("name", &Define::name)
      .field("problem", &Define::problem)
      .prints()
      .type.def(nb::new_(&make_define), "name"_a, "problem"_a);
  Record<Drop>(module, "Drop", "Ends the selection of this name. The elements stay.")
      .field("name", &Drop::name)
      .prints()
      .type.def(nb::new_(&make_drop), "name"_a);
  with_links_arguments(
      [&](auto make, auto... arguments) { module.def("links_of", make, arguments...); });
}

}  // namespace dynsub::python
