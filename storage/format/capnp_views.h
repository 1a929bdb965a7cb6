#pragma once

#include <capnp/blob.h>

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

// Between the standard library's types and those of Cap'n Proto.

namespace dynsub::storage {

inline capnp::Data::Reader as_data(std::string_view text) {
  return {reinterpret_cast<const capnp::byte*>(text.data()), text.size()};
}

inline std::string_view as_text(capnp::Data::Reader data) {
  return {reinterpret_cast<const char*>(data.begin()), data.size()};
}

inline unsigned count(std::size_t size) { return static_cast<unsigned>(size); }

template <class Number>
kj::ArrayPtr<const Number> as_array(std::span<const Number> numbers) {
  return {numbers.data(), numbers.size()};
}

template <class List, class Number>
void read_list(List list, std::vector<Number>& out) {
  out.resize(list.size());
  for (unsigned i = 0; i < list.size(); ++i) out[i] = list[i];
}

}  // namespace dynsub::storage
