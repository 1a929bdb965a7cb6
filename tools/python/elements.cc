// Elements and updates, one at a time.

#include <nanobind/operators.h>

#include <algorithm>
#include <utility>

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

nb::bytes data_of(const Element& element) {
  return nb::bytes(element.data.data(), element.data.size());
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
  auto* text = std::get_if<std::string>(&label);
  return text != nullptr ? std::move(*text) : std::to_string(std::get<std::int64_t>(label));
}

std::int64_t number_of(const Time& time) {
  if (const auto* number = std::get_if<std::int64_t>(&time)) return *number;
  return nb::cast<std::int64_t>(in_python([&] {
    return nb::module_::import_("dynsub._times").attr("nanoseconds")(std::get<Date>(time).object);
  }));
}

Element make_element(Label id, const std::optional<Items>& items, std::optional<RealVector> vector,
                     double score, std::optional<Label> group,
                     std::optional<std::array<Label, 2>> ends, const std::optional<Time>& expires,
                     const nb::bytes& data, std::optional<double> size, bool given) {
  Element element{.id = text_of(std::move(id)),
                  .score = score,
                  .data = {data.c_str(), data.size()},
                  .size = size,
                  .given = given};
  if (vector) element.vector = std::move(vector->entries);
  if (expires) element.expires = number_of(*expires);
  if (group) element.group = text_of(*group);
  if (ends) element.ends = {text_of((*ends)[0]), text_of((*ends)[1])};
  if (items) set_items(*items, element);
  return element;
}

void set_items(const Items& items, Element& element) {
  if (const auto* weights = std::get_if<0>(&items)) {
    for (const auto& [name, weight] : *weights) element.items.emplace_back(text_of(name), weight);
    return;
  }
  // A set's order changes from one run of Python to the next, and a digest must not.
  const auto* set = std::get_if<2>(&items);
  std::vector<Label> names;
  if (set == nullptr) names = std::get<1>(items);
  if (set != nullptr && !nb::try_cast(nb::list(*set), names))
    throw nb::type_error("an item is a string or an integer");
  if (set != nullptr) std::ranges::sort(names);
  for (Label& name : names) element.items.emplace_back(text_of(std::move(name)));
}

void bind_elements(nb::module_& module) {
  Record<Element> element(
      module, "Element",
      "One candidate. An id, an item, a group or an end is a string, or an integer that "
      "stands for its digits. `items` is a list or a set of names, or a dict of weights.");
  with_element_arguments(
      [&](auto... arguments) { element.type.def(nb::new_(&make_element), arguments...); });
  element.field("id", &Element::id)
      .hidden("items", item_pairs, set_item_pairs)
      .field("vector", &Element::vector)
      .field("score", &Element::score)
      .field("group", &Element::group)
      .field("ends", &Element::ends)
      .field("expires", &Element::expires)
      .field("size", &Element::size)
      .field("given", &Element::given)
      .hidden("data", data_of,
              [](Element& self, nb::handle saved) {
                const auto bytes = nb::cast<nb::bytes>(saved);
                self.data.assign(bytes.c_str(), bytes.size());
              })
      .prints(Record<Element>::Shown::unless_usual);
  element.type.def_prop_ro("items", weights_of)
      .def_prop_ro("data", data_of)
      .def(nb::self == nb::self)  // NOLINT(misc-redundant-expression)
      .def("__hash__", [](const Element& self) { return nb::hash(nb::cast(self.id)); });

  Record<Insert>(module, "Insert", "Adds an element, replacing a live one with the same id.")
      .field("element", &Insert::element)
      .prints()
      .type.def(nb::init<Element>(), "element"_a);
  Record<Erase>(module, "Erase", "Deletes the element with this id, if there is one.")
      .field("id", &Erase::id)
      .prints()
      .type.def(nb::new_([](Label id) { return Erase{text_of(std::move(id))}; }), "id"_a);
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
