// Greedy set cover (Chvátal 1979) on the pairs that are within the threshold. It keeps taking the
// element that covers most of the others for its cost, which comes within a factor of 1 + ln m of
// the best cover, where m is the most neighbours that one element has. It then drops each pick that
// later ones have made needless.

#include "engine/algorithms/cover/greedy_cover.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "engine/algorithms/cover/neighbours.h"

namespace dynsub::engine {
namespace {

class GreedyCover {
 public:
  GreedyCover(Catalogue& catalogue, bool cheapest, std::size_t memory_bytes)
      : catalogue_(catalogue),
        cheapest_(cheapest),
        neighbours_(catalogue, least_similarity(catalogue.context.problem, catalogue.points),
                    cheapest, memory_bytes),
        keepers_(catalogue.size()) {
    for (const Slot slot : neighbours_.originals()) {
      if (catalogue.is_given(slot)) keep(slot, 1);
    }
  }

  Cover run() {
    Cover cover{.kept = {}, .served = {}, .fewest = lower_bound()};
    choose(cover.kept);
    drop_needless(cover.kept);
    cover.served = serve(cover.kept);
    return cover;
  }

 private:
  [[nodiscard]] bool is_bare(Slot slot) const { return keepers_[index(slot)] == 0; }
  [[nodiscard]] double cost(Slot slot) const {
    return cheapest_ ? catalogue_.context.ground.size_of(slot) : 1;
  }

  void keep(Slot slot, int sign) {
    for (const Slot other : neighbours_.of(slot)) keepers_[index(other)] += sign;
  }

  // Its gain is the number of elements that it would cover for each unit of cost.
  Ranked rank(Slot slot) {
    ++catalogue_.context.counters.queries;
    const auto bare = static_cast<double>(
        std::ranges::count_if(neighbours_.of(slot), [&](Slot other) { return is_bare(other); }));
    return {bare == 0 ? 0 : cost(slot) > 0 ? bare / cost(slot) : HUGE_VAL, index(slot), slot};
  }

  void choose(std::vector<Slot>& kept) {
    const auto comes_later = [](const Ranked& one, const Ranked& other) { return other < one; };
    std::priority_queue<Ranked, std::vector<Ranked>, decltype(comes_later)> queue(comes_later);
    for (const Slot slot : neighbours_.originals()) queue.push(rank(slot));
    for (std::size_t step = 0; !queue.empty(); ++step) {
      if (step % 4096 == 0) catalogue_.workers.monitor.report_again();
      const Ranked fresh = rank(queue.top().slot);
      queue.pop();
      if (fresh.gain == 0) continue;
      if (!queue.empty() && queue.top() < fresh) {
        queue.push(fresh);
      } else {
        keep(fresh.slot, 1);
        kept.push_back(fresh.slot);
      }
    }
  }

  // The dearest go first, and among equals the last to be taken.
  void drop_needless(std::vector<Slot>& kept) {
    std::vector<Slot> order(kept.rbegin(), kept.rend());
    std::ranges::stable_sort(order, std::greater(), [&](Slot slot) { return cost(slot); });
    std::vector<bool> is_dropped(catalogue_.size());
    for (const Slot slot : order) {
      is_dropped[index(slot)] = std::ranges::all_of(
          neighbours_.of(slot), [&](Slot other) { return keepers_[index(other)] > 1; });
      if (is_dropped[index(slot)]) keep(slot, -1);
    }
    std::erase_if(kept, [&](Slot slot) { return is_dropped[index(slot)]; });
  }

  // Elements of which no two have a neighbour in common each need a pick of their own.
  [[nodiscard]] std::size_t lower_bound() const {
    std::vector<Slot> order = neighbours_.originals();
    std::ranges::stable_sort(order, {}, [&](Slot slot) { return neighbours_.of(slot).size(); });
    std::vector<bool> is_claimed(catalogue_.size());
    std::size_t count = 0;
    for (const Slot slot : order) {
      const std::span<const Slot> near = neighbours_.of(slot);
      if (!is_bare(slot) ||
          std::ranges::any_of(near, [&](Slot other) { return is_claimed[index(other)]; }))
        continue;
      for (const Slot other : near) is_claimed[index(other)] = true;
      ++count;
    }
    return count;
  }

  // The floor is a given element's similarity, if there is one.
  [[nodiscard]] std::vector<Served> serve(std::span<const Slot> kept) const {
    std::vector<Served> served(catalogue_.size());
    for (const Slot slot : catalogue_.all) served[index(slot)].similarity = catalogue_.floor(slot);
    for (const Slot keeper : kept) {
      for (const Slot slot : neighbours_.of(keeper)) {
        const float similarity = catalogue_.points.similarity(keeper, slot);
        if (similarity > served[index(slot)].similarity) served[index(slot)] = {keeper, similarity};
      }
    }
    for (const Slot slot : catalogue_.all)
      served[index(slot)] = served[index(neighbours_.original_of(slot))];
    return served;
  }

  Catalogue& catalogue_;
  bool cheapest_;
  Neighbours neighbours_;
  std::vector<std::int32_t> keepers_;  // By slot: how many kept or given elements cover it.
};

}  // namespace

Cover cover_greedily(Catalogue& catalogue, bool cheapest, std::size_t memory_bytes) {
  return GreedyCover(catalogue, cheapest, memory_bytes).run();
}

}  // namespace dynsub::engine
