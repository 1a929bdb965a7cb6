#pragma once

#include <span>

#include "dynsub/element.h"
#include "engine/base/updates.h"
#include "records.capnp.h"

// Elements and updates, to and from the schema's structures. Reading throws `kj::Exception`.

namespace dynsub::storage {

/// Whether it has only an id and items of weight 1, and so fits the smaller structure.
[[nodiscard]] bool is_plain(const Element& element);
[[nodiscard]] bool is_plain(engine::UpdateRef update);
[[nodiscard]] bool has_weights(std::span<const Item> items);

void write_element(const Element& element, schema::PlainElement::Builder out);
void write_element(const Element& element, schema::Element::Builder out);
void write_update(engine::UpdateRef update, schema::PlainUpdate::Builder out);
void write_update(engine::UpdateRef update, schema::Update::Builder out);

void read_element(schema::Element::Reader in, Element& element);
void read_all_but_items(schema::Element::Reader in, Element& element);
[[nodiscard]] AnyUpdate read_update(schema::Update::Reader in);

}  // namespace dynsub::storage
