#include "engine/algorithms/greedy/lazy_queue.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace dynsub::engine {
namespace {

constexpr auto comes_later = [](const LazyQueue::Entry& left, const LazyQueue::Entry& right) {
  return right < left;
};

}  // namespace

LazyQueue::LazyQueue(const Ranking& ranking, const Chain& chain, const Monitor& monitor)
    : ranking_(ranking),
      chain_(chain),
      has_ceilings_(chain.has_ceilings()),
      monitor_(monitor),
      unread_(ranking),
      held_(chain.members().begin(), chain.members().end()) {
  std::ranges::sort(held_);
  pause();
}

std::optional<LazyQueue::Entry> LazyQueue::pop() {
  while (!is_empty() && operations_ < limit_) {
    const Entry entry = take();
    if (is_out(entry)) continue;
    if (admits_ && !admits_(entry.slot)) {
      set_aside(entry);
      continue;
    }
    if (!is_old(entry) && !entry.is_ceiling) {
      batch_size_ = least_batch;
      return entry;
    }
    items_read_ += chain_.items_read(entry.slot);
    constexpr std::uint64_t most_measurements = 8;
    has_dropped_order_ =
        has_dropped_order_ || (may_drop_order_ && operations_ > most_measurements * reads_);
    if (has_dropped_order_) {
      const double gain = chain_.gain(entry.slot);
      if (gain > 0) return Entry{{gain, entry.precedence, entry.slot}};
      continue;
    }
    has_ceilings_ ? measure_batch(entry)
                  : requeue(entry, chain_.gain(entry.slot), /*is_ceiling=*/false);
  }
  return std::nullopt;
}

void LazyQueue::measure_batch(const Entry& first) {
  constexpr std::size_t most_gains_at_once = 32;
  std::vector<Entry> batch{first};
  if (is_old(first) && batch_size_ >= 2048 && 64 * batch_size_ >= heap_.size()) {
    fill_in_bulk(batch, batch_size_);
  } else {
    fill(batch, is_old(first) ? batch_size_ : std::min(batch_size_, most_gains_at_once));
  }
  if (2 * batch.size() > batch_size_ && batch_size_ < largest_batch_) batch_size_ *= 2;
  step(batch);
}

void LazyQueue::bring_back() {
  admits_ = {};
  for (const Entry& entry : std::exchange(aside_, {})) put_back(entry);
}

void LazyQueue::rewind() {
  heap_ = {};
  unread_ = Ranking::Reader(ranking_);
}

void LazyQueue::resume(std::uint64_t operations) {
  limit_ = operations_ + std::min(operations, no_limit - operations_);
  largest_batch_ = operations;
  unread_ = Ranking::Reader(ranking_, first_unread_);
}

void LazyQueue::pause() {
  first_unread_ = unread_.has_ended() ? Ranking::after_all : unread_.front();
  first_unread_.slot = no_slot;
}

// The entries of deleted elements are saved too, since taking them out counts as work.
void LazyQueue::transfer(const Archive& archive) {
  std::vector<Entry> heap = heap_;
  std::vector<Entry> aside = aside_;
  std::ranges::sort(heap, std::less());  // Still a heap, and the same with every library.
  for (std::vector<Entry>* entries : {&heap, &aside}) {
    for (Entry& entry : *entries) entry.slot = ranking_.is_live(entry) ? entry.slot : no_slot;
  }
  archive.section(Family::levels, "queue", has_ceilings_, may_drop_order_, has_dropped_order_,
                  first_unread_, batch_size_, reads_, operations_);
  archive.section(Family::buckets, "queue", heap, aside);
  if (!archive.loading()) return;
  heap_ = std::move(heap);
  aside_ = std::move(aside);
}

void LazyQueue::put_back(const Entry& entry) {
  heap_.push_back(entry);
  std::ranges::push_heap(heap_, comes_later);
}

bool LazyQueue::is_out(const Entry& entry) const {
  return !ranking_.is_live(entry) ||
         (entry.as_of == 0 && std::ranges::binary_search(held_, entry.slot));
}

LazyQueue::Entry LazyQueue::take() {
  if (++operations_ % 64 == 0) monitor_.report(chain_.size());
  if (heap_.empty() || (!unread_.has_ended() && unread_.front() < heap_.front())) {
    ++reads_;
    return Entry{unread_.take()};
  }
  // The hole sinks to the bottom, and the last entry rises from there. The standard function does
  // the same with a branch at each level.
  const Entry entry = heap_.front();
  std::size_t hole = 0;
  for (std::size_t child = 1; child + 1 < heap_.size(); child = 2 * hole + 1) {
    child += static_cast<std::size_t>(heap_[child + 1] < heap_[child]);
    heap_[std::exchange(hole, child)] = heap_[child];
  }
  heap_[hole] = heap_.back();
  std::push_heap(heap_.begin(), heap_.begin() + static_cast<std::ptrdiff_t>(hole + 1), comes_later);
  heap_.pop_back();
  return entry;
}

void LazyQueue::requeue(Entry entry, double gain, bool is_ceiling) {
  const double rate = ranking_.rate(entry.slot, gain);
  entry.gain = is_ceiling ? std::min(rate, entry.gain) : rate;
  entry.as_of = static_cast<std::uint32_t>(chain_.depth());
  entry.is_ceiling = is_ceiling;
  if (entry.gain > 0) put_back(entry);
}

void LazyQueue::fill(std::vector<Entry>& batch, std::size_t size) {
  const bool wants_old = is_old(batch.front());
  while (batch.size() < size && !is_empty()) {
    const Entry entry = take();
    if (is_out(entry)) continue;
    if (is_old(entry) != wants_old || (!wants_old && !entry.is_ceiling)) return put_back(entry);
    batch.push_back(entry);
  }
}

// For so many, one pass over the heap is faster than taking them from its top.
void LazyQueue::fill_in_bulk(std::vector<Entry>& batch, std::size_t size) {
  for (std::size_t i = 0; i < size && !unread_.has_ended(); ++i, ++reads_) {
    if (const Entry entry{unread_.take()}; !is_out(entry)) heap_.push_back(entry);
  }
  const auto old = std::partition(heap_.begin(), heap_.end(),
                                  [&](const Entry& entry) { return !is_old(entry); });
  const auto first = heap_.end() - std::min(heap_.end() - old, static_cast<std::ptrdiff_t>(size));
  std::nth_element(old, first, heap_.end(), comes_later);
  operations_ += batch.size() + static_cast<std::size_t>(heap_.end() - first);
  std::copy_if(first, heap_.end(), std::back_inserter(batch),
               [&](const Entry& entry) { return !is_out(entry); });
  heap_.erase(first, heap_.end());
  std::ranges::make_heap(heap_, comes_later);
  monitor_.report(chain_.size());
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
