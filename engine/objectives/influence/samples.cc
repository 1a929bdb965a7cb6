#include "engine/objectives/influence/samples.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>

#include "engine/base/hash.h"
#include "engine/base/invariant.h"
#include "engine/base/prefetch.h"

namespace dynsub::engine {
namespace {

using SampleNumbers = std::vector<SampleNumber>;

constexpr std::size_t worth_threads = 1U << 14U;  // Nodes of samples.

// These two move each part of a sorted list once, however many numbers go or come.

void erase_sorted(SampleNumbers& list, const SampleNumbers& gone) {
  if (gone.empty()) return;
  auto from = std::ranges::lower_bound(list, gone.front());
  auto to = from;
  for (const SampleNumber number : gone) {
    const auto found = std::lower_bound(from, list.end(), number);
    to = std::move(from, found, to);
    from = found + 1;
  }
  list.erase(to, from);
}

void insert_sorted(SampleNumbers& list, const SampleNumbers& come) {
  list.resize(list.size() + come.size());
  auto to = list.end();
  auto from = to - std::ssize(come);
  for (auto number = come.rbegin(); number != come.rend(); ++number) {
    const auto place = std::upper_bound(list.begin(), from, *number);
    to = std::move_backward(place, from, to);
    *--to = *number;
    from = place;
  }
}

}  // namespace

std::uint64_t SampleStream::count(std::uint64_t root_key, int level) const {
  if (level >= 0) return std::uint64_t{1} << static_cast<unsigned>(level);
  return std::countl_zero(key(root_key, UINT64_MAX)) >= -level ? 1 : 0;
}

std::uint64_t SampleStream::key(std::uint64_t root_key, std::uint64_t position) const {
  return hash_words(number, position, root_key);
}

void Samples::clear() {
  samples_ = std::vector<Sample>();
  for (Node& node : nodes_) node = {{}, {}, node.part};
  for (SampleNumbers* const list : {&stale_, &ending_, &free_}) list->clear();
  unsettled_.clear();
  entries_ = reached_ = reached_by_given_ = 0;
}

void Samples::draw(Sample& sample, Scratch& scratch) const {
  scratch.nodes.clear();
  if (sample.root == no_slot) return;
  cascade_->draw(sample.root, sample.key, scratch.marks, scratch.nodes,
                 [](Slot /*node*/) { return false; });
}

void Samples::raise(std::span<const Slot> roots, int level, Workers& workers) {
  nodes_.resize(cascade_->bound());
  const std::size_t first = samples_.size();
  const bool has_lower_level = size() > 0;
  if (level >= 0) samples_.reserve(first - size() + (roots.size() << static_cast<unsigned>(level)));
  for (const Slot root : roots) {
    const std::uint64_t root_key = cascade_->key(root);
    const std::uint64_t end = stream_.count(root_key, level);
    for (std::uint64_t i = has_lower_level ? stream_.count(root_key, level - 1) : 0; i < end; ++i)
      samples_.emplace_back().begin(stream_.key(root_key, i), root);
  }
  const std::span<Sample> added = std::span(samples_).subspan(first);
  const auto draw_piece = [&](Piece piece) {
    Scratch scratch{Cascade::Marks(cascade_->bound())};
    for (Sample& sample : added.subspan(piece.begin, piece.size())) {
      draw(sample, scratch);
      sample.nodes.assign(scratch.nodes.begin(), scratch.nodes.end());
      for (const Slot node : scratch.nodes) scratch.marks[index(node)] = 0;
    }
  };
  // The new ones will be about as large as the old, and a little work is not worth threads.
  const bool is_little = load() + added.size() < worth_threads;
  workers.run(added.size(), is_little ? added.size() + 1 : Cascade::piece_size_for(added.size()),
              draw_piece, "sampling");

  // By counting first, each list grows once.
  std::vector<std::uint32_t> counts(nodes_.size());
  for (const Sample& sample : added) {
    for (const Slot node : sample.nodes) ++counts[index(node)];
    entries_ += sample.nodes.size();
  }
  std::vector<SampleNumber*> ends(nodes_.size());
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (counts[i] == 0) continue;
    SampleNumbers& list = nodes_[i].samples;
    list.resize(list.size() + counts[i]);
    ends[i] = &list[list.size() - counts[i]];
  }
  for (auto number = static_cast<SampleNumber>(first); number < samples_.size(); ++number) {
    for (const Slot node : samples_[number].nodes) *ends[index(node)]++ = number;
  }
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (nodes_[i].part == Part::none) continue;
    for (const SampleNumber number : std::span(nodes_[i].samples).last(counts[i]))
      count(number, nodes_[i].part, 1);
  }
}

void Samples::add_root(Slot node, int level) {
  if (nodes_.size() < cascade_->bound()) nodes_.resize(cascade_->bound());
  const std::uint64_t root_key = cascade_->key(node);
  for (std::uint64_t i = stream_.count(root_key, level); i-- > 0;) {
    if (free_.empty()) {
      free_.push_back(static_cast<SampleNumber>(samples_.size()));
      samples_.emplace_back();
    }
    const SampleNumber number = free_.back();
    free_.pop_back();
    samples_[number].begin(stream_.key(root_key, i), node);
    make_stale(number);
  }
  has_new_roots_ = true;
}

// Its slot may be taken again before the next `redraw`, so no sample keeps it until then.
void Samples::remove_node(Slot node) {
  set_part(node, Part::none);
  const auto end_if_rooted_there = [&](SampleNumber number) {
    if (samples_[number].root != node) return;
    samples_[number].root = no_slot;
    ending_.push_back(number);
  };
  if (has_new_roots_) std::ranges::for_each(stale_, end_if_rooted_there);
  for (const SampleNumber number : std::exchange(nodes_[index(node)], {}).samples) {
    auto& nodes = samples_[number].nodes;
    *std::ranges::find(nodes, node) = nodes.back();
    nodes.pop_back();
    --entries_;
    end_if_rooted_there(number);
    make_stale(number);
  }
}

void Samples::note(const Cascade::Change& change) {
  constexpr std::size_t ahead = 16;
  const std::span<const SampleNumber> numbers = of(change.head);
  for (std::size_t i = 0; i < std::min(ahead, numbers.size()); ++i) prefetch(&samples_[numbers[i]]);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (i + ahead < numbers.size()) prefetch(&samples_[numbers[i + ahead]]);
    const SampleNumber number = numbers[i];
    const Sample& sample = samples_[number];
    if (!sample.is_stale && cascade_->turns_a_coin(change, sample.key)) make_stale(number);
  }
}

void Samples::make_stale(SampleNumber number) {
  Sample& sample = samples_[number];
  if (std::exchange(sample.is_stale, true)) return;
  stale_.push_back(number);
  prefetch(sample.nodes.data());
  if (sample.root != no_slot) cascade_->prefetch_node(sample.root);
}

void Samples::redraw_one(SampleNumber number, Scratch& scratch) {
  constexpr std::uint8_t stays = 2;
  Sample& sample = samples_[number];
  draw(sample, scratch);
  for (const Slot node : sample.nodes) {
    std::uint8_t& mark = scratch.marks[index(node)];
    mark == 0 ? scratch.moves.push_back({node, number, false}) : void(mark = stays);
  }
  for (const Slot node : scratch.nodes) {
    if (std::exchange(scratch.marks[index(node)], 0) != stays)
      scratch.moves.push_back({node, number, true});
  }
  if (4 * scratch.nodes.size() < sample.nodes.capacity()) sample.nodes.clear();  // That frees it.
  sample.nodes.assign(scratch.nodes.begin(), scratch.nodes.end());
  sample.is_stale = false;
}

std::size_t Samples::stale_entries() const {
  std::size_t entries = 0;
  for (const SampleNumber number : stale_) entries += samples_[number].nodes.size();
  return entries;
}

bool Samples::redraw(std::size_t most_load, Workers& workers) {
  has_new_roots_ = false;
  std::ranges::sort(stale_);
  const std::size_t to_redraw = stale_entries();
  entries_ -= to_redraw;
  // This only grows, so whether it passes the limit does not depend on the order of the work.
  std::atomic<std::size_t> load_so_far = load();
  const auto redraw_some = [&](std::span<const SampleNumber> numbers, Scratch& scratch) {
    std::size_t added = 0;
    for (const SampleNumber number : numbers) {
      if (load_so_far + added > most_load) break;
      redraw_one(number, scratch);
      added += scratch.nodes.size();
      if (added > worth_threads) load_so_far += std::exchange(added, 0);
    }
    load_so_far += added;
  };
  if (to_redraw < worth_threads + cascade_->bound()) {
    scratch_.marks.resize(cascade_->bound());
    scratch_.moves.clear();
    redraw_some(stale_, scratch_);
    if (load_so_far <= most_load) take_moves(scratch_.moves);
  } else {
    const std::size_t piece_size = Cascade::piece_size_for(stale_.size());
    std::vector<std::vector<Move>> moves(Workers::pieces(stale_.size(), piece_size));
    workers.run(stale_.size(), piece_size, [&](Piece piece) {
      Scratch scratch{Cascade::Marks(cascade_->bound())};
      redraw_some(std::span(stale_).subspan(piece.begin, piece.size()), scratch);
      moves[piece.number] = std::move(scratch.moves);
    });
    for (std::size_t i = 0; i < moves.size() && load_so_far <= most_load; ++i) take_moves(moves[i]);
  }
  entries_ += load_so_far - load();
  stale_.clear();
  free_.insert(free_.end(), ending_.begin(), ending_.end());
  ending_.clear();
  return load() <= most_load;
}

void Samples::take_moves(std::span<const Move> moves) {
  for (const auto [node, sample, is_coming] : moves) {
    Difference& coming = nodes_[index(node)].coming;
    (is_coming ? coming.come : coming.gone).push_back(sample);
    unsettled_.insert(node);
  }
}

const Samples::Difference& Samples::settle(Slot node) {
  Node& own = nodes_[index(node)];
  settled_.gone.clear();
  settled_.come.clear();
  std::swap(settled_, own.coming);
  unsettled_.erase(node);
  erase_sorted(own.samples, settled_.gone);
  insert_sorted(own.samples, settled_.come);
  if (4 * own.samples.size() + 64 < own.samples.capacity()) own.samples.shrink_to_fit();
  if (own.part == Part::none) return settled_;
  for (const SampleNumber number : settled_.gone) count(number, own.part, -1);
  for (const SampleNumber number : settled_.come) count(number, own.part, 1);
  return settled_;
}

void Samples::set_part(Slot node, Part part) {
  if (nodes_.size() < cascade_->bound()) nodes_.resize(cascade_->bound());
  const Part old = std::exchange(nodes_[index(node)].part, part);
  if (old == part) return;
  for (const SampleNumber number : of(node)) {
    count(number, old, -1);
    count(number, part, 1);
  }
}

void Samples::count(SampleNumber number, Part part, int step) {
  const auto count_in = [&](std::uint32_t& own, std::size_t& reached) {
    reached -= own > 0 ? 1U : 0U;
    own += static_cast<std::uint32_t>(step);
    reached += own > 0 ? 1U : 0U;
  };
  if (part != Part::none) count_in(samples_[number].seeds, reached_);
  if (part == Part::given) count_in(samples_[number].given, reached_by_given_);
}

void Samples::check_invariants(std::span<const Slot> roots, int level) const {
  Samples fresh = blank();
  Workers workers(1);
  fresh.raise(roots, level, workers);
  const auto keys_in = [](const Samples& all, Slot node) {
    std::vector<std::uint64_t> keys;
    for (const SampleNumber number : all.of(node)) keys.push_back(all.samples_[number].key);
    std::ranges::sort(keys);
    return keys;
  };
  for (const Slot node : roots) {
    invariant(keys_in(*this, node) == keys_in(fresh, node), "the samples are those of the graph");
    fresh.set_part(node, nodes_[index(node)].part);
  }
  invariant(load() == fresh.load() && reached_ == fresh.reached_ &&
                reached_by_given_ == fresh.reached_by_given_,
            "the samples are counted rightly");
}

}  // namespace dynsub::engine
