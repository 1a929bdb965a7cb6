#include "storage/format/element_fields.h"

#include <kj/debug.h>

#include <algorithm>
#include <bit>

#include "engine/base/types.h"
#include "storage/format/capnp_views.h"

namespace dynsub::storage {
namespace {

template <class Builder>
void write_names(const Element& element, Builder out) {
  out.setId(as_data(element.id));
  if (element.items.empty()) return;
  std::size_t bytes = 0;
  for (const Item& item : element.items) bytes += item.name.size();
  char* names = out.initItemNames(count(bytes)).asChars().begin();
  auto lengths = out.initItemLengths(count(element.items.size()));
  for (unsigned i = 0; const Item& item : element.items) {
    lengths.set(i++, count(item.name.size()));
    names += item.name.copy(names, item.name.size());
  }
}

}  // namespace

bool has_weights(std::span<const Item> items) {
  return std::ranges::any_of(items, [](const Item& item) { return item.weight != 1; });
}

bool is_plain(const Element& element) {
  return element.vector.empty() && std::bit_cast<std::uint64_t>(element.score) == 0 &&
         !element.group && !element.ends && !element.expires && element.data.empty() &&
         !element.size && !element.given && !has_weights(element.items);
}

bool is_plain(const Update& update) {
  const auto* insert = std::get_if<Insert>(&update);
  return insert != nullptr ? is_plain(insert->element) : std::holds_alternative<Erase>(update);
}

void write_element(const Element& element, schema::PlainElement::Builder out) {
  write_names(element, out);
}

// A new field must be counted in batch_limit.cc too, and be ruled out by `is_plain`.
void write_element(const Element& element, schema::Element::Builder out) {
  write_names(element, out);
  if (has_weights(element.items)) {
    auto weights = out.initItemWeights(count(element.items.size()));
    for (unsigned i = 0; i < weights.size(); ++i) weights.set(i, element.items[i].weight);
  }
  if (!element.vector.empty()) out.setVector(as_array(std::span(element.vector)));
  out.setScore(element.score);
  if (element.group) out.setGroup(as_data(*element.group));
  if (element.ends) out.setEnds({as_data((*element.ends)[0]), as_data((*element.ends)[1])});
  out.setHasExpires(element.expires.has_value());
  out.setExpires(element.expires.value_or(0));
  if (!element.data.empty()) out.setData(as_data(element.data));
  out.setHasSize(element.size.has_value());
  out.setSize(element.size.value_or(0));
  out.setGiven(element.given);
}

void write_update(const Update& update, schema::PlainUpdate::Builder out) {
  if (const auto* erase = std::get_if<Erase>(&update)) return out.setErase(as_data(erase->id));
  write_element(std::get<Insert>(update).element, out.initInsert());
}

void write_update(const Update& update, schema::Update::Builder out) {
  std::visit(engine::Overloaded{
                 [&](const Insert& insert) { write_element(insert.element, out.initInsert()); },
                 [&](const Erase& erase) { out.setErase(as_data(erase.id)); },
                 [&](const Expire& expire) { out.setExpire(expire.time); },
                 [&](const Solve& solve) {
                   out.setSolve(solve.replace);
                   out.setK(count(solve.k.value_or(0)));
                 }},
             update);
}

void read_all_but_items(schema::Element::Reader in, Element& element) {
  element.id = as_text(in.getId());
  element.vector.clear();
  if (in.hasVector()) read_list(in.getVector(), element.vector);
  element.score = in.getScore();
  element.group.reset();
  if (in.hasGroup()) element.group = as_text(in.getGroup());
  element.ends.reset();
  if (in.hasEnds()) {
    const auto ends = in.getEnds();
    KJ_REQUIRE(ends.size() == 2);
    element.ends = {std::string(as_text(ends[0])), std::string(as_text(ends[1]))};
  }
  element.expires = in.getHasExpires() ? std::optional(in.getExpires()) : std::nullopt;
  element.data.clear();
  if (in.hasData()) element.data = as_text(in.getData());
  element.size = in.getHasSize() ? std::optional(in.getSize()) : std::nullopt;
  element.given = in.getGiven();
}

void read_element(schema::Element::Reader in, Element& element) {
  read_all_but_items(in, element);
  const auto lengths = in.getItemLengths();
  const auto weights = in.getItemWeights();
  KJ_REQUIRE(weights.size() == 0 || weights.size() == lengths.size());
  element.items.resize(lengths.size());
  std::string_view names = as_text(in.getItemNames());
  for (unsigned i = 0; i < lengths.size(); ++i) {
    KJ_REQUIRE(lengths[i] <= names.size());
    element.items[i].name = names.substr(0, lengths[i]);
    element.items[i].weight = weights.size() == 0 ? 1 : weights[i];
    names.remove_prefix(lengths[i]);
  }
}

Update read_update(schema::Update::Reader in) {
  switch (in.which()) {
    case schema::Update::INSERT: {
      Insert insert;
      read_element(in.getInsert(), insert.element);
      return insert;
    }
    case schema::Update::ERASE:
      return Erase{std::string(as_text(in.getErase()))};
    case schema::Update::EXPIRE:
      return Expire{in.getExpire()};
    case schema::Update::SOLVE:
      return Solve{in.getSolve(),
                   in.getK() == 0 ? std::nullopt : std::optional<std::size_t>(in.getK())};
  }
  KJ_FAIL_REQUIRE("unknown update");
}

}  // namespace dynsub::storage
