#include "engine/ground/names.h"

#include <cstring>
#include <utility>

namespace dynsub::engine {

char* Names::Entry::long_text() const {
  char* address = nullptr;
  std::memcpy(&address, bytes.data(), sizeof address);
  return address;
}

Names::~Names() {
  for (const Entry& entry : entries_) {
    if (entry.is_long()) delete[] entry.long_text();
  }
}

bool Names::acquire_all(std::span<const Key> keys, std::span<Name> names) {
  // The memory of one part is fetched together. More hints would push each other out.
  constexpr std::size_t step = 16;
  const auto part = [&](std::size_t start) {
    const std::span<const Key> rest = keys.subspan(std::min(start, keys.size()));
    return rest.first(std::min(rest.size(), step));
  };
  // A scratch word that has this list's mark only by chance costs the caller a needless look.
  const std::uint32_t mark = ++last_mark_;
  bool may_repeat = false;
  Name* out = names.data();
  for (const Key& key : part(0)) fetch_bucket(key);
  for (std::size_t start = 0; start < keys.size(); start += step) {
    for (const Key& key : part(start + step)) fetch_bucket(key);
    for (const Key& key : part(start)) fetch_entry(key);
    for (const Key& key : part(start)) {
      const Name name = *out++ = find_or_add(key);
      Entry& entry = entries_[index(name)];
      ++entry.users;
      may_repeat |= std::exchange(entry.scratch, mark) == mark;
    }
  }
  return may_repeat;
}

Name Names::add(const Key& key, std::size_t bucket) {
  if (free_.empty()) {
    entries_.emplace_back();
    free_.push_back(Name(entries_.size() - 1));
  }
  const Name name = free_.back();
  Entry& entry = entries_[index(name)];
  if (key.text.size() <= short_bytes) {
    std::memcpy(entry.bytes.data(), &key.bits, short_bytes);
  } else {
    char* text = entry.bytes.data();
    if (key.text.size() > entry.bytes.size()) {
      text = new char[key.text.size()];
      std::memcpy(entry.bytes.data(), &text, sizeof text);
    }
    key.text.copy(text, key.text.size());
  }
  entry.length = static_cast<std::uint32_t>(key.text.size());
  free_.pop_back();
  buckets_[bucket] = {key.hash, name};
  if (2 * size() > buckets_.size()) grow();
  return name;
}

void Names::forget(Name name) {
  Entry& entry = entries_[index(name)];
  const Key key(entry.text());
  fetch_bucket(key);
  empty_bucket(std::exchange(stale_[forgotten_++ % stale_.size()], {key.hash, name}));
  if (entry.is_long()) delete[] entry.long_text();
  entry.length = 0;
  entry.bytes[0] = 1;  // Or it would pass for the empty text.
  free_.push_back(name);
}

// Later buckets of the run move up into the hole, unless that would put them before their start.
void Names::empty_bucket(Bucket stale) {
  if (stale.name == no_name) return;
  std::size_t hole = stale.hash & mask_;
  while (buckets_[hole].name != stale.name || buckets_[hole].hash != stale.hash)
    hole = (hole + 1) & mask_;
  for (std::size_t at = (hole + 1) & mask_; buckets_[at].name != no_name; at = (at + 1) & mask_) {
    if (((at - buckets_[at].hash) & mask_) < ((at - hole) & mask_)) continue;
    buckets_[std::exchange(hole, at)] = buckets_[at];
  }
  buckets_[hole] = {};
}

// Getting fresh memory from the system takes longer than filling it, so that is done in steps.
void Names::grow() {
  constexpr std::size_t step = 1024;
  const std::size_t wanted = 2 * buckets_.size();
  next_buckets_.reserve(wanted);
  next_buckets_.resize(std::min(wanted, next_buckets_.size() + step));
  if (next_buckets_.size() < wanted) return;
  const auto old = std::exchange(buckets_, std::exchange(next_buckets_, {}));
  mask_ = wanted - 1;
  for (const Bucket bucket : old) {
    if (bucket.name == no_name) continue;
    std::size_t at = bucket.hash & mask_;
    while (buckets_[at].name != no_name) at = (at + 1) & mask_;
    buckets_[at] = bucket;
  }
}

void ItemLister::assign(std::span<const Item> items) {
  size_ = items.size();
  if (names_.size() < size_) names_.resize(size_);
  weights_.clear();
  bool weighted = false;
  for (Names::Key* key = names_.data(); const Item& item : items) {
    *key++ = Names::Key(item.name);
    weighted |= item.weight != 1;
  }
  if (!weighted) return;
  for (const Item& item : items) weights_.push_back(item.weight);
}

}  // namespace dynsub::engine
