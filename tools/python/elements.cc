// Elements and updates, one at a time.

#include <nanobind/operators.h>

#include <algorithm>
#include <utility>

#include "tools/python/element_arguments.h"
#include "tools/python/gil.h"
#include "tools/python/record.h"

namespace dynsub::python {
namespace {

std::map<std::string, double> weights_of(const Element& element) {
  std::map<std::string, double> weights;
  for (const Item& item : element.items)
    weights[item.name] = std::max(weights[item.name], item.weight);
  return weights;
}

template <class Value>
void bind_field(Record<Element>& record, const char* name, Value Element::*member) {
  record.field(name, member);
}

// A plain string is bytes.
void bind_field(Record<Element>& record, const char* name, std::string Element::*member) {
  const auto get = [member](const Element& self) {
    return nb::bytes((self.*member).data(), (self.*member).size());
  };
  record.hidden(name, get, [member](Element& self, nb::handle saved) {
    self.*member = Argument<std::string>::convert(nb::cast<nb::bytes>(saved));
  });
  record.type.def_prop_ro(name, get);
}

// Unlike `items`, these keep their order and their repeats, on which a digest depends.
nb::object item_pairs(const Element& element) {
  nb::list pairs;
  for (const Item& item : element.items) pairs.append(nb::make_tuple(item.name, item.weight));
  return pairs;
}

void set_item_pairs(Element& element, nb::handle pairs) {
  for (auto& [name, weight] : nb::cast<std::vector<std::pair<std::string, double>>>(pairs))
    element.items.emplace_back(std::move(name), weight);
}

}  // namespace

std::string text_of(Label label) {
  if (auto* uuid = std::get_if<Uuid>(&label)) return std::move(uuid->text);
  auto* text = std::get_if<std::string>(&label);
  return text != nullptr ? std::move(*text) : std::to_string(std::get<std::int64_t>(label));
}

std::int64_t number_of(const Time& time) {
  if (const auto* number = std::get_if<std::int64_t>(&time)) return *number;
  return nb::cast<std::int64_t>(in_python([&] {
    return nb::module_::import_("dynsub._times").attr("nanoseconds")(std::get<Date>(time).object);
  }));
}

nb::object built_in_form(nb::handle source, bool may_map) noexcept {
  PyObject* const given = source.ptr();
  if (PyList_CheckExact(given) || PyTuple_CheckExact(given) || PyDict_CheckExact(given) ||
      PyUnicode_Check(given) || PyBytes_Check(given)) {
    return nb::borrow(source);
  }
  try {
    return in_python([&]() -> nb::object {
      if (may_map && nb::hasattr(source, "items"))
        return nb::module_::import_("builtins").attr("dict")(source.attr("items")());
      return PySequence_Check(given) != 0 ? nb::list(source) : nb::borrow(source);
    });
  } catch (const std::exception&) {
    return {};
  }
}

std::string text_of_uuid(nb::handle source) noexcept {
  try {
    if (!std::string_view(nb::inst_name(source).c_str()).ends_with("UUID")) return {};
    return in_python([&] { return std::string(nb::str(source).c_str()); });
  } catch (const std::exception&) {
    return {};
  }
}

void set_items(const Items& items, Element& element) {
  if (const auto* weights = std::get_if<0>(&items.given)) {
    for (const auto& [name, weight] : *weights) element.items.emplace_back(text_of(name), weight);
    return;
  }
  // A set's order changes from one run of Python to the next, and a digest must not.
  const auto* set = std::get_if<2>(&items.given);
  std::vector<Label> names;
  if (set == nullptr) names = std::get<1>(items.given);
  if (set != nullptr && !nb::try_cast(nb::list(*set), names))
    throw nb::type_error("an item is a string or an integer");
  if (set != nullptr) std::ranges::sort(names);
  for (Label& name : names) element.items.emplace_back(text_of(std::move(name)));
}

std::vector<std::string> tags_of(const TagList& tags) {
  if (const auto* one = std::get_if<Label>(&tags)) return {text_of(*one)};
  if (std::get<Items>(tags).given.index() == 0)
    throw nb::type_error("tags are a list or a set of names, and not a dict");
  Element holder;
  set_items(std::get<Items>(tags), holder);
  std::vector<std::string> names(holder.items.size());
  std::ranges::transform(holder.items, names.begin(), &Item::name);
  return names;
}

std::vector<std::string> tags_or_none(const std::optional<TagList>& tags) {
  return tags ? tags_of(*tags) : std::vector<std::string>();
}

void bind_elements(nb::module_& module) {
  Record<Element> element(
      module, "Element",
      "One candidate. An id, an item, a group, a tag or an end is a string, or an integer that "
      "stands for its digits. `items` is a list or a set of names, or a dict of weights.");
  with_element_arguments([&](auto make, auto... arguments) {
    element.type.def(nb::new_(std::move(make)), arguments...);
  });
  element.field("id", &Element::id).hidden("items", item_pairs, set_item_pairs);
  std::apply([&](const auto&... field) { (bind_field(element, field.name, field.member), ...); },
             engine::element_fields);
  element.prints(Record<Element>::Shown::unless_usual);
  element.type.def_prop_ro("items", weights_of)
      .def(nb::self == nb::self)  // NOLINT(misc-redundant-expression)
      .def("__hash__", [](const Element& self) { return nb::hash(nb::cast(self.id)); });

  Record<Insert>(module, "Insert", "Adds an element, replacing a live one with the same id.")
      .field("element", &Insert::element)
      .prints()
      .type.def(nb::init<Element>(), "element"_a);
  Record<Erase>(
      module, "Erase",
      "Deletes the element with this id, if there is one. With `detach`, the id also leaves "
      "the other elements' items.")
      .field("id", &Erase::id)
      .field("detach", &Erase::detach)
      .prints(Record<Erase>::Shown::unless_usual)
      .type.def(nb::new_([](Label id, bool detach) {
                  return Erase{text_of(std::move(id)), detach};
                }),
                "id"_a, nb::kw_only(), "detach"_a = false);
  Record<Expire>(module, "Expire", "Deletes every element whose `expires` is at or before `time`.")
      .field("time", &Expire::time)
      .prints()
      .type.def(nb::new_([](const Time& time) { return Expire{number_of(time)}; }), "time"_a);
  Record<Solve>(module, "Solve",
                "Solves afresh. With `replace`, the old selection goes even if it is as good. "
                "`k` is the size limit from then on.")
      .field("replace", &Solve::replace)
      .field("k", &Solve::k)
      .prints()
      .type.def(nb::init<bool, std::optional<std::size_t>>(), "replace"_a = false, nb::kw_only(),
                "k"_a = nb::none());
}

}  // namespace dynsub::python
