#include "engine/ground/archive.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "dynsub/error.h"
#include "engine/base/invariant.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

// Each inner section is a word with the length of its key below that of its list, the key in whole
// words, and the list.
namespace {
constexpr unsigned key_length_bits = 16;
std::size_t words_for(std::size_t bytes) { return (bytes + 7) / 8; }
}  // namespace

void Sections::nest(const std::string& key, const Sections& inner) {
  for (const Family family : families) {
    if (inner[family].empty()) continue;
    std::size_t size = 0;
    for (const auto& [name, words] : inner[family])
      size += 1 + words_for(name.size()) + words.size();
    Words& all = (*this)[family][key] = Words(size);
    for (auto at = all.begin(); const auto& [name, words] : inner[family]) {
      *at++ = words.size() << key_length_bits | name.size();
      std::memcpy(std::to_address(at), name.data(), name.size());
      at = std::ranges::copy(words, at + static_cast<std::ptrdiff_t>(words_for(name.size()))).out;
    }
  }
}

Sections Sections::unnest(const std::string& key) {
  Sections inner;
  for (const Family family : families) {
    const auto node = (*this)[family].extract(key);
    if (node.empty()) continue;
    for (std::span<const std::uint64_t> rest = node.mapped(); !rest.empty();) {
      const std::size_t bytes = rest.front() % (1U << key_length_bits);
      const std::size_t size = rest.front() >> key_length_bits;
      invariant(words_for(bytes) + size < rest.size(), "a nested section ends within its own");
      const std::string name(reinterpret_cast<const char*>(rest.data() + 1), bytes);
      rest = rest.subspan(1 + words_for(bytes));
      inner[family][name].assign(rest.data(), rest.data() + size);
      rest = rest.subspan(size);
    }
  }
  return inner;
}

Archive Archive::saving_to(Sections& sections, const View& ground) {
  Archive archive;
  archive.sections_ = &sections;
  archive.ground_ = &ground;
  return archive;
}

Archive Archive::loading_from(Sections& sections, std::span<const Sequence> sequences) {
  Archive archive;
  archive.sections_ = &sections;
  archive.sequences_ = sequences;
  return archive;
}

Archive Archive::scope(std::string_view name) const {
  Archive inner = *this;
  inner.prefix_.append(name).push_back('/');
  return inner;
}

Archive::Fields::Fields(const Archive& archive, Family family, std::string_view name)
    : archive_(archive), family_(family), key_(archive.prefix_ + std::string(name)) {
  if (!archive_.loading()) return;
  auto node = (*archive_.sections_)[family_].extract(key_);
  check(!node.empty(), "is missing");
  words_ = std::move(node.mapped());
}

void Archive::Fields::finish() {
  if (archive_.loading()) {
    check(read_ == words_.size(), "is too long");
  } else {
    const bool is_new = (*archive_.sections_)[family_].emplace(key_, std::move(words_)).second;
    invariant(is_new, "each section has a key of its own");
  }
}

void Archive::Fields::word(std::uint64_t& value) {
  if (archive_.loading()) {
    check(read_ < words_.size(), "is too short");
    value = words_[read_++];
  } else {
    words_.push_back(value);
  }
}

void Archive::Fields::length(std::uint64_t& value) {
  word(value);
  check(!archive_.loading() || value <= words_.size() - read_, "is too short");
}

void Archive::Fields::field(Slot& slot) {
  Sequence sequence = archive_.loading() || slot == no_slot ? 0 : archive_.ground_->sequence(slot);
  word(sequence);
  if (!archive_.loading()) return;
  slot = no_slot;
  if (sequence == 0) return;
  const auto found = std::ranges::lower_bound(archive_.sequences_, sequence);
  check(found != archive_.sequences_.end() && *found == sequence, "names a deleted element");
  slot = Slot(found - archive_.sequences_.begin());
}

void Archive::Fields::check(bool holds, const char* otherwise) const {
  if (holds) return;
  throw Error(ErrorCode::damaged, fmt::format("the saved section {} {}", key_, otherwise));
}

}  // namespace dynsub::engine
