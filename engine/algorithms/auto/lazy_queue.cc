#include "engine/algorithms/auto/lazy_queue.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {
namespace {

constexpr auto comes_later = [](const LazyQueue::Entry& left, const LazyQueue::Entry& right) {
  return right < left;
};

}  // namespace

LazyQueue::LazyQueue(const Ranking& ranking, const Chain& chain,
                     std::function<void(std::size_t)> tell)
    : chain_(chain),
      has_ceilings_(chain.has_ceilings()),
      tell_(std::move(tell)),
      unread_(ranking.entries().begin()),
      end_(ranking.entries().end()),
      held_(chain.members().begin(), chain.members().end()) {
  std::ranges::sort(held_);
}

std::optional<LazyQueue::Entry> LazyQueue::pop() {
  constexpr std::size_t most_gains_at_once = 32;
  for (std::size_t size = 4; !is_empty();) {
    const Entry entry = take();
    if (is_held(entry)) continue;
    if (!is_old(entry) && !entry.is_ceiling) return entry;
    if (!has_ceilings_) {
      requeue(entry, chain_.gain(entry.slot), /*is_ceiling=*/false);
      continue;
    }
    std::vector<Entry> batch{entry};
    if (is_old(entry) && size >= 2048 && 64 * size >= heap_.size()) {
      fill_in_bulk(batch, size);
    } else {
      fill(batch, is_old(entry) ? size : std::min(size, most_gains_at_once));
    }
    if (2 * batch.size() > size) size *= 2;
    step(batch);
  }
  return std::nullopt;
}

void LazyQueue::put_back(const Entry& entry) {
  heap_.push_back(entry);
  std::ranges::push_heap(heap_, comes_later);
}

bool LazyQueue::is_held(const Entry& entry) const {
  return entry.as_of == 0 && std::ranges::binary_search(held_, entry.slot);
}

LazyQueue::Entry LazyQueue::take() {
  if (++operations_ % 64 == 0 && tell_) tell_(chain_.size());
  if (heap_.empty() || (unread_ != end_ && *unread_ < heap_.front())) {
    const Entry entry{*unread_++};
    if (unread_ != end_) chain_.expect(unread_->slot);
    return entry;
  }
  std::ranges::pop_heap(heap_, comes_later);
  const Entry entry = heap_.back();
  heap_.pop_back();
  return entry;
}

void LazyQueue::requeue(Entry entry, double gain, bool is_ceiling) {
  entry.gain = is_ceiling ? std::min(gain, entry.gain) : gain;
  entry.as_of = static_cast<std::uint32_t>(chain_.size());
  entry.is_ceiling = is_ceiling;
  if (entry.gain > 0) put_back(entry);
}

void LazyQueue::fill(std::vector<Entry>& batch, std::size_t size) {
  const bool wants_old = is_old(batch.front());
  while (batch.size() < size && !is_empty()) {
    const Entry entry = take();
    if (is_held(entry)) continue;
    if (is_old(entry) != wants_old || (!wants_old && !entry.is_ceiling)) return put_back(entry);
    batch.push_back(entry);
  }
}

// For so many, one pass over the heap is faster than taking them from its top.
void LazyQueue::fill_in_bulk(std::vector<Entry>& batch, std::size_t size) {
  for (std::size_t i = 0; i < size && unread_ != end_; ++i) {
    if (const Entry entry{*unread_++}; !is_held(entry)) heap_.push_back(entry);
  }
  const auto old = std::partition(heap_.begin(), heap_.end(),
                                  [&](const Entry& entry) { return !is_old(entry); });
  const auto first = heap_.end() - std::min(heap_.end() - old, static_cast<std::ptrdiff_t>(size));
  std::nth_element(old, first, heap_.end(), comes_later);
  batch.insert(batch.end(), first, heap_.end());
  heap_.erase(first, heap_.end());
  std::ranges::make_heap(heap_, comes_later);
  operations_ += batch.size();
  if (tell_) tell_(chain_.size());
}

void LazyQueue::step(std::vector<Entry>& batch) {
  std::ranges::sort(batch, {},
                    &Entry::slot);  // Memory is read faster in order. No answer depends on it.
  std::vector<Slot> slots(batch.size());
  std::ranges::transform(batch, slots.begin(), &Entry::slot);
  std::vector<double> answers(batch.size());
  const bool to_ceilings = is_old(batch.front());
  to_ceilings ? chain_.ceilings(slots, answers) : chain_.gains(slots, answers);
  for (std::size_t i = 0; i < batch.size(); ++i) requeue(batch[i], answers[i], to_ceilings);
}

}  // namespace dynsub::engine
