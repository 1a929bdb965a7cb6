#include "engine/base/hash.h"

#define XXH_INLINE_ALL
#ifndef NDEBUG
#define XXH_NO_INLINE_HINTS 1  // GCC cannot honour them at -Og.
#endif
#include <xxhash.h>

#include <array>
#include <bit>
#include <cstring>
#include <string>

#include "dynsub/settings.h"
#include "engine/base/fields.h"
#include "engine/base/short_text.h"
#include "engine/base/types.h"

namespace dynsub::engine {
namespace {

static_assert(std::endian::native == std::endian::little, "hashes are of little-endian words");

// Gathers small fields into blocks, since one call of XXH3 for each would cost several times more.
class Hasher {
 public:
  explicit Hasher(std::uint64_t seed) : hash_(seed) {}

  template <class Number>
  void number(Number value) {
    bytes(&value, sizeof value);
  }

  // `mark` is one more bit to go with the length.
  void text(const std::string& value, bool mark = false) {
    number(static_cast<std::uint32_t>(2 * value.size() + (mark ? 1 : 0)));
    if (value.size() > short_bytes || used_ + short_bytes > block_.size())
      return bytes(value.data(), value.size());
    const std::uint64_t bits = short_text_bits(value);
    std::memcpy(&block_[used_], &bits, sizeof bits);
    used_ += value.size();
  }

  void bytes(const void* data, std::size_t size) {
    if (size > block_.size() - used_) finish();
    if (size > block_.size()) {
      hash_ = XXH3_64bits_withSeed(data, size, hash_);
    } else {
      std::memcpy(block_.data() + used_, data, size);
      used_ += size;
    }
  }

  std::uint64_t finish() {
    hash_ = XXH3_64bits_withSeed(block_.data(), used_, hash_);
    used_ = 0;
    return hash_;
  }

 private:
  std::uint64_t hash_;
  std::array<char, 240> block_;  // XXH3's limit for short inputs. Clearing it would take long.
  std::size_t used_ = 0;
};

void hash_body(Hasher& hasher, const Element& element) {
  hasher.text(element.id);
  hasher.number(static_cast<std::uint32_t>(element.items.size()));
  for (const Item& item : element.items) {
    if (item.weight == 1) {
      hasher.text(item.name);
    } else {
      hasher.text(item.name, /*mark=*/true);
      hasher.number(item.weight);
    }
  }
  const Overloaded add{
      [&](const std::vector<float>& vector) {
        hasher.number(static_cast<std::uint32_t>(vector.size()));
        hasher.bytes(vector.data(), vector.size() * sizeof(float));
      },
      [&](const std::string& bytes) { hasher.text(bytes); },
      [&](const std::optional<std::string>& name) { hasher.text(name.value()); },
      [&](const std::optional<std::array<std::string, 2>>& names) {
        for (const std::string& name : names.value()) hasher.text(name);
      },
      [&](const std::vector<std::string>& names) {
        hasher.number(static_cast<std::uint32_t>(names.size()));
        for (const std::string& name : names) hasher.text(name);
      },
      [&]<class Number>(const std::optional<Number>& number) { hasher.number(number.value()); },
      [&](double number) { hasher.number(number); },
      [](bool /*flag*/) {}};
  for_each_set_field(
      element,
      [&](const auto& field, const auto& value) {
        hasher.number(field.tag);
        add(value);
      },
      /*keeps_minus_zero=*/false);
}

void hash_body(Hasher& hasher, const Insert& insert) { hash_body(hasher, insert.element); }
void hash_body(Hasher& hasher, const Erase& erase) { hasher.text(erase.id, /*mark=*/erase.detach); }
void hash_body(Hasher& hasher, const Expire& expire) { hasher.number(expire.time); }

void hash_body(Hasher& hasher, const Solve& solve) {
  hasher.number(solve.replace);
  if (solve.k) hasher.number(static_cast<std::uint64_t>(*solve.k));
}

void hash_body(Hasher& hasher, const Amend& amendment) {
  Element named{.id = amendment.id, .items = amendment.add};
  hasher.number(overwrite_fields(amendment, named));
  hasher.number(static_cast<std::uint32_t>(amendment.remove.size()));
  for (const std::string& item : amendment.remove) hasher.text(item);
  hash_body(hasher, named);
}

void hash_body(Hasher& hasher, const Link& link) {
  hasher.text(link.ends[0], link.directed);
  hasher.text(link.ends[1], link.expires.has_value());
  hasher.number(link.weight + 0.0);  // No minus zero.
  hasher.number(link.expires.value_or(0));
}

void hash_body(Hasher& hasher, const Unlink& unlink) {
  hasher.text(unlink.ends[0], unlink.directed);
  hasher.text(unlink.ends[1]);
}

void hash_body(Hasher& hasher, const Define& definition) {
  hasher.text(definition.name);
  hasher.number(hash_of(definition.problem));
}

void hash_body(Hasher& hasher, const Drop& drop) { hasher.text(drop.name); }

// `kind` is the update's place in the variant.
template <class Body>
std::uint64_t extend_history(std::uint64_t so_far, std::size_t kind, const Body& body) {
  Hasher hasher(so_far);
  hasher.number(static_cast<std::uint8_t>(kind));
  hash_body(hasher, body);
  return hasher.finish();
}

}  // namespace

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::uint64_t hash_words(std::uint64_t first, std::uint64_t second, std::uint64_t seed) {
  const std::array words{first, second};
  return XXH3_64bits_withSeed(words.data(), sizeof words, seed);
}

std::uint64_t hash_insertion(const Element& element, std::uint64_t so_far) {
  return extend_history(so_far, 0, element);
}

std::uint64_t hash_update(UpdateRef update, std::uint64_t so_far) {
  return update.visit(
      [&](const auto& body) { return extend_history(so_far, update.kind(), body); });
}

}  // namespace dynsub::engine
