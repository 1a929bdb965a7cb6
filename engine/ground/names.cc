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

Name Names::add(const Key& key, std::size_t bucket) {
  if (free_.empty()) {
    entries_.emplace_back();
    free_.push_back(Name(entries_.size() - 1));
  }
  const Name name = free_.back();
  Entry& entry = entries_[index(name)];
  char* text = entry.bytes.data();
  if (key.text.size() > entry.bytes.size()) {
    text = new char[key.text.size()];
    std::memcpy(entry.bytes.data(), &text, sizeof text);
  }
  entry.length = static_cast<std::uint32_t>(key.text.copy(text, key.text.size()));
  if (entry.length <= 8) std::memcpy(&entry.bytes[8], &key.bits, 8);
  free_.pop_back();
  buckets_[bucket] = {key.hash, name};
  if (2 * size() > buckets_.size()) grow();
  return name;
}

void Names::forget(Name name) {
  Entry& entry = entries_[index(name)];
  // Later buckets of the run move up into the hole, unless that would put them before their start.
  std::size_t hole = locate(Key(entry.text()));
  for (std::size_t at = (hole + 1) & mask(); buckets_[at].name != no_name; at = (at + 1) & mask()) {
    if (((at - buckets_[at].hash) & mask()) < ((at - hole) & mask())) continue;
    buckets_[std::exchange(hole, at)] = buckets_[at];
  }
  buckets_[hole] = {};
  if (entry.is_long()) delete[] entry.long_text();
  entry.length = 0;
  free_.push_back(name);
}

// Getting fresh memory from the system takes longer than filling it, so that is done in steps.
void Names::grow() {
  constexpr std::size_t step = 1024;
  const std::size_t wanted = 2 * buckets_.size();
  next_buckets_.reserve(wanted);
  next_buckets_.resize(std::min(wanted, next_buckets_.size() + step));
  if (next_buckets_.size() < wanted) return;
  const auto old = std::exchange(buckets_, std::exchange(next_buckets_, {}));
  for (const Bucket bucket : old) {
    if (bucket.name == no_name) continue;
    std::size_t at = bucket.hash & mask();
    while (buckets_[at].name != no_name) at = (at + 1) & mask();
    buckets_[at] = bucket;
  }
}

void ItemLister::assign(std::span<const Item> items) {
  names_.clear();
  names_.reserve(items.size());
  weights_.clear();
  bool weighted = false;
  for (const Item& item : items) {
    names_.emplace_back(item.name);
    weighted = weighted || item.weight != 1;
  }
  if (!weighted) return;
  for (const Item& item : items) weights_.push_back(item.weight);
}

}  // namespace dynsub::engine
