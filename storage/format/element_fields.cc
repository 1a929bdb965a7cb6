#include "storage/format/element_fields.h"

#include <capnp/any.h>
#include <capnp/dynamic.h>
#include <kj/debug.h>

#include <algorithm>

#include "engine/base/fields.h"
#include "engine/base/types.h"
#include "storage/format/capnp_views.h"
#include "storage/format/problem_fields.h"

namespace dynsub::storage {
namespace {

// Where the schema has a field: under its name and, for a number that may be absent, a flag such as
// `hasSize`.
struct Place {
  explicit Place(std::string name) : value(type().getFieldByName(name.c_str())) {
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
    flag = type().findFieldByName(("has" + name).c_str()).orDefault(value);
    kind = flag.getType().which();
    offset = flag.getProto().getSlot().getOffset();
  }
  static capnp::StructSchema type() { return capnp::Schema::from<schema::Element>(); }

  // Most fields are absent, and asking the schema about each would slow opening by a fifth.
  [[nodiscard]] bool is_set_in(capnp::AnyStruct::Reader in) const {
    const auto data = in.getDataSection();
    if (kind == capnp::schema::Type::BOOL)
      return offset / 8 < data.size() && (data[offset / 8] >> (offset % 8) & 1U) != 0;
    if (kind == capnp::schema::Type::FLOAT64) return 8 * offset < data.size();
    const auto pointers = in.getPointerSection();
    return offset < pointers.size() && !pointers[count(offset)].isNull();
  }

  capnp::StructSchema::Field value;
  capnp::StructSchema::Field flag;  // Or the value itself.
  capnp::schema::Type::Which kind;
  std::size_t offset;
};

template <auto Member>
const Place& place_of(const engine::Field<Member>& field) {
  static const Place place(field.name);
  return place;
}

using Ends = std::optional<std::array<std::string, 2>>;

using TextList = capnp::List<capnp::Data>;

void write_texts(std::span<const std::string> texts, TextList::Builder out) {
  for (unsigned i = 0; i < out.size(); ++i) out.set(i, as_data(texts[i]));
}

std::vector<std::string> read_texts(TextList::Reader in) {
  std::vector<std::string> texts;
  for (const auto text : in) texts.emplace_back(as_text(text));
  return texts;
}

template <class Value>
void write_value(const Value& value, const Place& place, capnp::DynamicStruct::Builder out) {
  engine::Overloaded{
      [&](const std::vector<float>& vector) {
        auto list = out.init(place.value, count(vector.size())).as<capnp::List<float>>();
        for (unsigned i = 0; i < vector.size(); ++i) list.set(i, vector[i]);
      },
      [&](const std::string& bytes) { out.set(place.value, as_data(bytes)); },
      [&](const std::optional<std::string>& text) { out.set(place.value, as_data(text.value())); },
      [&](const Ends& two) { write_texts(two.value(), out.init(place.value, 2).as<TextList>()); },
      [&](const std::vector<std::string>& texts) {
        write_texts(texts, out.init(place.value, count(texts.size())).as<TextList>());
      },
      [&]<class Number>(const std::optional<Number>& number) {
        out.set(place.flag, true);
        out.set(place.value, number.value());
      },
      [&](double number) { out.set(place.value, number); },
      [&](bool flag) { out.set(place.value, flag); }}(value);
}

Ends read_pair(TextList::Reader list) {
  KJ_REQUIRE(list.size() == 2);
  return std::array{std::string(as_text(list[0])), std::string(as_text(list[1]))};
}

template <class Value>
void read_value(capnp::DynamicStruct::Reader in, const Place& place, Value& value) {
  const capnp::DynamicValue::Reader found = in.get(place.value);
  engine::Overloaded{
      [&](std::vector<float>& vector) { read_list(found.as<capnp::List<float>>(), vector); },
      [&](std::string& bytes) { bytes = as_text(found.as<capnp::Data>()); },
      [&](std::optional<std::string>& text) { text = as_text(found.as<capnp::Data>()); },
      [&](Ends& two) { two = read_pair(found.as<TextList>()); },
      [&](std::vector<std::string>& texts) { texts = read_texts(found.as<TextList>()); },
      [&]<class Number>(std::optional<Number>& number) { number = found.as<Number>(); },
      [&](double& number) { number = found.as<double>(); },
      [&](bool& flag) { flag = found.as<bool>(); }}(value);
}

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

void write_amendment(const Amend& amendment, schema::Amend::Builder out) {
  Element named{.id = amendment.id, .items = amendment.add};
  out.setNamed(engine::overwrite_fields(amendment, named));
  write_element(named, out.initElement());
  if (amendment.remove.empty()) return;
  write_texts(amendment.remove, out.initRemove(count(amendment.remove.size())));
}

Amend read_amendment(schema::Amend::Reader in) {
  Element named;
  read_element(in.getElement(), named);
  Amend amendment{std::move(named.id), std::move(named.items)};
  engine::for_each_new_value(amendment, [&](const auto& field, auto& value) {
    if ((in.getNamed() & engine::part_of(field)) != 0)
      value.emplace(std::move(named.*field.member));
  });
  amendment.remove = read_texts(in.getRemove());
  return amendment;
}

template <class Edge>
schema::Edge::Builder write_edge(const Edge& edge, schema::Edge::Builder out) {
  const auto& [first, second] = edge.ends;
  char* const text = out.initEnds(count(first.size() + second.size())).asChars().begin();
  std::ranges::copy(second, std::ranges::copy(first, text).out);
  out.setFirstLength(count(first.size()));
  out.setDirected(edge.directed);
  return out;
}

std::array<std::string, 2> read_ends(schema::Edge::Reader in) {
  const std::string_view text = as_text(in.getEnds());
  KJ_REQUIRE(in.getFirstLength() <= text.size());
  return {std::string(text.substr(0, in.getFirstLength())),
          std::string(text.substr(in.getFirstLength()))};
}

}  // namespace

bool has_weights(std::span<const Item> items) {
  return std::ranges::any_of(items, [](const Item& item) { return item.weight != 1; });
}

bool is_plain(const Element& element) {
  bool has_more = has_weights(element.items);
  engine::for_each_set_field(element, [&](const auto&, const auto&) { has_more = true; });
  return !has_more;
}

bool is_plain(engine::UpdateRef update) {
  const auto* insert = update.as<Insert>();
  return insert != nullptr ? is_plain(insert->element)
                           : update.as<Erase>() != nullptr && !update.is_edit();
}

void write_element(const Element& element, schema::PlainElement::Builder out) {
  write_names(element, out);
}

void write_element(const Element& element, schema::Element::Builder out) {
  write_names(element, out);
  if (has_weights(element.items)) {
    auto weights = out.initItemWeights(count(element.items.size()));
    for (unsigned i = 0; i < weights.size(); ++i) weights.set(i, element.items[i].weight);
  }
  engine::for_each_set_field(element, [&](const auto& field, const auto& value) {
    write_value(value, place_of(field), capnp::toDynamic(schema::Element::Builder(out)));
  });
}

void write_update(engine::UpdateRef update, schema::PlainUpdate::Builder out) {
  if (const auto* erase = update.as<Erase>()) return out.setErase(as_data(erase->id));
  write_element(update.as<Insert>()->element, out.initInsert());
}

void write_update(engine::UpdateRef update, schema::Update::Builder out) {
  update.visit(engine::Overloaded{
      [&](const Insert& insert) { write_element(insert.element, out.initInsert()); },
      [&](const Erase& erase) {
        erase.detach ? out.setDetach(as_data(erase.id)) : out.setErase(as_data(erase.id));
      },
      [&](const Expire& expire) { out.setExpire(expire.time); },
      [&](const Solve& solve) {
        out.setSolve(solve.replace);
        out.setK(count(solve.k.value_or(0)));
      },
      [&](const Amend& amendment) { write_amendment(amendment, out.initAmend()); },
      [&](const Link& link) {
        auto edge = write_edge(link, out.initLink());
        edge.setWeight(link.weight);
        edge.setHasExpires(link.expires.has_value());
        edge.setExpires(link.expires.value_or(0));
      },
      [&](const Unlink& unlink) { write_edge(unlink, out.initUnlink()); },
      [&](const Define& definition) {
        auto define = out.initDefine();
        define.setName(as_data(definition.name));
        write_problem(definition.problem, define.initProblem());
      },
      [&](const Drop& drop) { out.setDrop(as_data(drop.name)); }});
}

void read_all_but_items(schema::Element::Reader in, Element& element) {
  element.id = as_text(in.getId());
  engine::for_each_field(element, [&](const auto& field, auto& value) {
    engine::unset(value);
    if (place_of(field).is_set_in(in)) read_value(capnp::toDynamic(in), place_of(field), value);
  });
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

AnyUpdate read_update(schema::Update::Reader in) {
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
    case schema::Update::DETACH:
      return Erase{std::string(as_text(in.getDetach())), /*detach=*/true};
    case schema::Update::AMEND:
      return read_amendment(in.getAmend());
    case schema::Update::LINK: {
      const auto edge = in.getLink();
      return Link{read_ends(edge), edge.getWeight(),
                  edge.getHasExpires() ? std::optional(edge.getExpires()) : std::nullopt,
                  edge.getDirected()};
    }
    case schema::Update::UNLINK:
      return Unlink{read_ends(in.getUnlink()), in.getUnlink().getDirected()};
    case schema::Update::DEFINE:
      return Define{std::string(as_text(in.getDefine().getName())),
                    read_problem(in.getDefine().getProblem())};
    case schema::Update::DROP:
      return Drop{std::string(as_text(in.getDrop()))};
  }
  KJ_FAIL_REQUIRE("unknown update");
}

}  // namespace dynsub::storage
