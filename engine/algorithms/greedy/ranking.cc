#include "engine/algorithms/greedy/ranking.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <vector>

namespace dynsub::engine {

Ranking::Reader::Reader(const Ranking& ranking, const Ranked& start)
    : ranking_(&ranking),
      at_(ranking.first_from(start)),
      end_(ranking.sorted_.end()),
      soon_(at_),
      later_(at_) {
  constexpr int lead = 3;
  for (int i = 0; i < 2 * lead && later_ != end_; ++i)
    ranking.ground_.collection().prefetch_record(ranking.ground_.handle(later_++->slot));
  for (int i = 0; i < lead; ++i) prefetch_next();
}

void Ranking::Reader::prefetch_next() {
  const View& ground = ranking_->ground_;
  if (soon_ != end_) prefetch_list(ground.items(soon_++->slot));
  if (later_ != end_) ground.collection().prefetch_record(ground.handle(later_++->slot));
}

Ranked Ranking::Reader::take() {
  const Ranked taken = *at_;
  prefetch_next();
  if (++at_ == end_) *this = Reader(*ranking_, ranking_->first_unsorted_);
  return taken;
}

void Ranking::insert_all() {
  sorted_.clear();
  first_unsorted_ = before_all;
}

std::vector<Slot> Ranking::reopen() {
  std::vector<Slot> newcomers = ground_.slots(last_);
  newcomers.insert(newcomers.end(), late_.slots().begin(), late_.slots().end());
  ground_.sort_by_insertion(newcomers);
  late_.clear();
  last_ = open;
  for (const Slot slot : newcomers) insert(slot);
  return newcomers;
}

void Ranking::transfer(const Archive& archive) {
  std::vector<Slot> late(late_.slots().begin(), late_.slots().end());
  ground_.sort_by_insertion(late);
  archive.section(Family::buffers, "late", last_, late);
  for (const Slot slot : late) late_.insert(slot);
}

// With a fixed share sorted, the passes over all elements cost each update a constant.
std::size_t Ranking::least_sorted() const { return 256 + ground_.bound() / 32; }

void Ranking::reserve_reads(std::size_t reads) {
  const std::size_t wanted = std::max(reads + reads / 4, least_sorted());
  if (sorted_.size() < wanted / 2 && !is_all_sorted()) sort_more(wanted - sorted_.size());
  if (sorted_.size() <= wanted + wanted / 4) return;
  const auto first_unwanted = std::next(sorted_.begin(), static_cast<std::ptrdiff_t>(wanted));
  first_unsorted_ = *first_unwanted;
  sorted_.erase(first_unwanted, sorted_.end());
}

// Sorts from `count` to twice as many of the next elements, in one pass.
void Ranking::sort_more(std::size_t count) const {
  std::vector<Ranked> next;
  Ranked bar = after_all;
  for (std::size_t i = 0; i < ground_.bound(); ++i) {
    const Ranked candidate = entry(Slot(i));  // A free slot is worth nothing.
    if (!(candidate < bar) || candidate < first_unsorted_ || is_left_out(Slot(i))) continue;
    next.push_back(candidate);
    if (next.size() < 2 * count) continue;
    const auto first_left_out = next.begin() + static_cast<std::ptrdiff_t>(count);
    std::nth_element(next.begin(), first_left_out, next.end());
    bar = *first_left_out;
    next.resize(count);
  }
  std::ranges::sort(next, std::less());
  sorted_.insert(next.begin(), next.end());
  first_unsorted_ = bar;
}

Ranking::Sorted::const_iterator Ranking::first_from(Ranked start) const {
  while (true) {
    const auto found = sorted_.lower_bound(start);
    if (found != sorted_.end() || is_all_sorted()) return found;
    sort_more(std::max(2 * sorted_.size(), least_sorted()));
  }
}

}  // namespace dynsub::engine
