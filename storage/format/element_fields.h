#pragma once

#include <span>

#include "dynsub/element.h"
#include "records.capnp.h"

// Elements and updates, to and from the schema's structures. Reading throws `kj::Exception`.

namespace dynsub::storage {

/// Whether it has only an id and items of weight 1, and so fits the smaller structure.
[[nodiscard]] bool is_plain(const Element& element);
[[nodiscard]] bool is_plain(const Update& update);
[[nodiscard]] bool has_weights(std::span<const Item> items);

void write_element(const Element& element, schema::PlainElement::Builder out);
void write_element(const Element& element, schema::Element::Builder out);
void write_update(const Update& update, schema::PlainUpdate::Builder out);
void write_update(const Update& update, schema::Update::Builder out);

void read_element(schema::Element::Reader in, Element& element);
void read_all_but_items(schema::Element::Reader in, Element& element);
[[nodiscard]] Update read_update(schema::Update::Reader in);

}  // namespace dynsub::storage
