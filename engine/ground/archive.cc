#include "engine/ground/archive.h"

#include <fmt/format.h>

#include <algorithm>

#include "dynsub/error.h"
#include "engine/base/invariant.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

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
