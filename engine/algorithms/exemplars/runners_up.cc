#include "engine/algorithms/exemplars/runners_up.h"

#include <algorithm>
#include <utility>

#include "engine/algorithms/exemplars/snapshot.h"
#include "engine/algorithms/exemplars/solve.h"

namespace dynsub::engine {

void RunnersUp::note_updates(std::size_t count) {
  constexpr double searches_per_turnover = 4;
  age_ += searches_per_turnover * static_cast<double>(count) /
          static_cast<double>(context_.ground.size() + 1);
}

void RunnersUp::note_given(double lost_share) {
  if (given_left_ > 0) --given_left_;
  lost_ += lost_share;
  if ((age_ >= 1 || given_left_ == 0) && lost_ > context_.problem.tuning.tolerance) search();
}

void RunnersUp::search() {
  Snapshot snapshot(context_, clusters_, context_.monitor, Snapshot::Role::given);
  const Exemplars next =
      solve_for_exemplars(snapshot.catalogue(), method_for(snapshot.catalogue()));
  snapshot.charge(context_);
  clear();
  for (std::size_t i = 0; i < next.chosen.size(); ++i)
    offer(snapshot.slot_of(next.chosen[i]), next.gains[i]);
  age_ = 0;
  given_left_ = clusters_.exemplars().size() + 1;  // One has just left.
}

void RunnersUp::offer(Slot slot, double gain) {
  erase(slot);
  listed_.insert(slot);
  list_.push_back({gain, context_.ground.sequence(slot), slot});
}

void RunnersUp::erase(Slot slot) {
  if (listed_.erase(slot))
    std::erase_if(list_, [&](const Ranked& entry) { return entry.slot == slot; });
}

void RunnersUp::clear() {
  list_.clear();
  listed_.clear();
  age_ = 1;
  given_left_ = 0;
  lost_ = 0;
}

// Under a budget, several exemplars may have to leave: those with the worst rates.
std::optional<RunnersUp::Exchange> RunnersUp::way_in(const Ranked& entry,
                                                     std::span<const Ranked> by_rate,
                                                     double least) const {
  const ExchangeSet& allowed = clusters_.allowed();
  if (!clusters_.is_candidate(entry.slot)) return std::nullopt;
  if (const std::optional<Admission> move = best_move(allowed, entry.slot, entry.gain, {}, least)) {
    if (move->out == no_slot) return Exchange{entry.slot, {}};
    return Exchange{entry.slot, {allowed.members().at(move->out)}};
  }
  double loss = 0;
  for (std::size_t count = 1; count <= by_rate.size(); ++count) {
    const std::span<const Ranked> leavers = by_rate.last(count);
    loss += leavers.front().gain;
    if (entry.gain - loss <= least) break;
    if (allowed.allows_instead(entry.slot, leavers))
      return Exchange{entry.slot, {leavers.begin(), leavers.end()}};
  }
  return std::nullopt;
}

// Lazy greedy. Each measurement costs n, so one that is nearly as good as the next promise will do.
std::optional<RunnersUp::Exchange> RunnersUp::take(double least) {
  constexpr double nearly = 0.9;
  const auto by_rate = [&](const Ranked& entry) {
    return std::pair(-rate_of(entry), entry.precedence);
  };
  std::ranges::sort(list_, {}, by_rate);
  std::vector<Ranked> members;
  if (context_.knapsack)
    members.assign(clusters_.allowed().members().begin(), clusters_.allowed().members().end());
  std::ranges::sort(members, {}, by_rate);

  std::optional<Exchange> best;
  double best_rate = 0;
  for (Ranked& entry : list_) {
    if (best && best_rate >= nearly * rate_of(entry)) break;
    if (!way_in(entry, members, least)) continue;
    entry.gain = clusters_.gain_of(entry.slot);
    std::optional<Exchange> exchange = way_in(entry, members, least);
    if (!exchange || (best && rate_of(entry) <= best_rate)) continue;
    best = std::move(exchange);
    best_rate = rate_of(entry);
  }
  if (best) erase(best->in);
  return best;
}

void RunnersUp::transfer(const Archive& archive) {
  archive.section(Family::buffers, "runners-up", list_, age_, given_left_, lost_);
  for (const Ranked& entry : list_) listed_.insert(entry.slot);
}

}  // namespace dynsub::engine
