#include "engine/algorithms/exemplars/clusters.h"

#include <algorithm>
#include <array>
#include <bit>
#include <string>
#include <utility>

#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

// A member as it is saved. Its best exemplar is its cluster's.
struct SavedMember {
  Slot slot = no_slot;
  Slot second_by = no_slot;
  std::uint64_t similarities = 0;  // Two floats.

  template <class Fields>
  void fields(Fields& each) {
    each(slot, second_by, similarities);
  }
};

}  // namespace

Clusters::Clusters(Context& context)
    : context_(context),
      workers_(context.resources.threads),
      points_(similarity_of(context.problem.objective), context.ground.collection()),
      panel_(points_, Precision::bytes),
      floors_(points_),
      allowed_(context, ExchangeSet::Use::swap_search) {}

// The live points that are at least `bar(point)` similar to one, and above the bottom, oldest
// first.
template <class Bar>
std::vector<std::pair<Slot, float>> Clusters::reached_by(Slot one, Bar bar) const {
  constexpr std::size_t piece_size = 16384;
  context_.steps += entries_.size();
  std::vector<std::vector<std::pair<Slot, float>>> found(
      Workers::pieces(entries_.size(), piece_size));
  workers_.run(entries_.size(), piece_size, [&](Piece piece) {
    std::vector<Slot> slots;
    for (std::size_t i = piece.begin; i < piece.end; ++i) {
      if (entries_[i].place != none) slots.push_back(Slot(i));
    }
    Aligned<float> values;
    const auto passes = [&](Slot slot, float value) {
      return value >= bar(slot) && value > points_.bottom();
    };
    for (const std::size_t i : points_.measure_where(one, slots, passes, values)) {
      if (passes(slots[i], values[i])) found[piece.number].emplace_back(slots[i], values[i]);
    }
  });
  std::vector<std::pair<Slot, float>> reached;
  for (const auto& piece : found) reached.insert(reached.end(), piece.begin(), piece.end());
  std::ranges::sort(reached, {},
                    [&](const auto& point) { return context_.ground.sequence(point.first); });
  return reached;
}

void Clusters::insert(Slot slot) {
  admit(slot);
  floors_.renew({&slot, 1}, by_insertion(), workers_);
  join(slot, best_two_of({&slot, 1}).front());
  if (context_.ground.is_given(slot)) {
    for (const auto& [point, similarity] :
         reached_by(slot, [&](Slot other) { return floor(other); })) {
      // An amended element may be the older of two equals.
      if (similarity > floor(point) ||
          context_.ground.sequence(slot) < context_.ground.sequence(floors_.at(point).by))
        set_floor(point, {slot, similarity});
    }
  }
  update_ranks();
}

std::vector<Slot> Clusters::erase(Slot slot) {
  leave(slot);
  floors_.set(slot, floors_.none());
  std::vector<Slot> lowered;
  if (context_.ground.is_given(slot)) {
    floors_.remove_given(slot);
    lowered = served_by(slot);
    context_.ground.sort_by_insertion(lowered);
    const std::vector<Served> found = floors_.find(lowered, by_insertion(), workers_);
    for (std::size_t i = 0; i < lowered.size(); ++i) set_floor(lowered[i], found[i]);
  }
  update_ranks();
  return lowered;
}

void Clusters::add(Slot exemplar) {
  open_cluster(exemplar);
  for (const auto& [point, similarity] :
       reached_by(exemplar, [&](Slot other) { return best_two(other).second; })) {
    BestTwo two = best_two(point);
    if (two.offer(exemplar, similarity, by_insertion())) move(point, two);
  }
  update_ranks();
}

std::vector<Slot> Clusters::remove(Slot exemplar) {
  const std::uint32_t column = entry(exemplar).column;
  std::vector<Slot> members = clusters_[column].members;
  std::vector<Slot> affected = members;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].two.second_by == exemplar) affected.push_back(Slot(i));
  }
  context_.ground.sort_by_insertion(affected);
  panel_.remove(column);
  const std::vector<BestTwo> found = best_two_of(affected);
  for (std::size_t i = 0; i < affected.size(); ++i) move(affected[i], found[i]);

  std::swap(clusters_[column], clusters_.back());
  clusters_.pop_back();
  if (column < clusters_.size()) entries_[index(exemplars()[column])].column = column;
  entries_[index(exemplar)].column = none;
  value_.subtract(context_.score(exemplar));
  allowed_.remove(exemplar);
  touched_.erase(exemplar);
  update_ranks();
  return members;
}

void Clusters::unrank(Slot exemplar) {
  value_.subtract(context_.score(exemplar));
  allowed_.remove(exemplar);
}

bool Clusters::rank(Slot exemplar) {
  const double score = context_.score(exemplar);
  value_.add(score);
  if (!allowed_.allows(exemplar)) return false;
  allowed_.add(ranked_exemplar(exemplar, context_.ground.sequence(exemplar),
                               cluster_of(exemplar).loss.value() + score));
  return true;
}

void Clusters::reweigh(Slot slot) {
  book(slot, -1);
  entries_[index(slot)].weight = context_.weight(slot);
  book(slot, 1);
  update_ranks();
}

void Clusters::admit_all() {
  const std::vector<Slot> slots = context_.ground.slots();
  for (const Slot slot : slots) admit(slot);
  floors_.renew(slots, by_insertion(), workers_);
}

void Clusters::assign(std::span<const Slot> chosen) {
  for (const Slot exemplar : exemplars()) allowed_.remove(exemplar);
  panel_ = Panel(points_, Precision::bytes);
  for (Entry& one : entries_) one = {.two = {}, .weight = one.weight};
  clusters_.clear();
  orphans_ = {};
  value_ = served_ = total_loss_ = total_weight_ = {};
  const std::vector<Slot> slots = context_.ground.slots();
  for (const Slot exemplar : chosen) open_cluster(exemplar);
  const std::vector<BestTwo> found = best_two_of(slots);
  for (std::size_t i = 0; i < slots.size(); ++i) join(slots[i], found[i]);
  update_ranks();
}

double Clusters::gain_of(Slot candidate) const {
  context_.count_queries();
  const auto best = [&](Slot point) { return standing(point).best; };
  double gain = context_.score(candidate);
  for (const auto& [point, similarity] : reached_by(candidate, best))
    gain += weight(point) * (static_cast<double>(similarity) - best(point));
  return gain;
}

std::vector<BestTwo> Clusters::best_two_of(std::span<const Slot> slots) const {
  context_.steps += slots.size() * exemplars().size();
  return find_best_two(points_, panel_, slots, by_insertion(), workers_);
}

void Clusters::admit(Slot slot) {
  if (entries_.size() <= index(slot)) {
    entries_.resize(context_.ground.bound());
    points_.resize(entries_.size());
  }
  points_.set(slot, context_.ground.handle(slot));
  entries_[index(slot)].weight = context_.weight(slot);
  if (context_.ground.is_given(slot)) floors_.add_given(slot);
}

void Clusters::set_floor(Slot slot, Served served) {
  book(slot, -1);
  floors_.set(slot, served);
  book(slot, 1);
}

void Clusters::open_cluster(Slot exemplar) {
  entries_[index(exemplar)].column = static_cast<std::uint32_t>(clusters_.size());
  clusters_.emplace_back();
  panel_.push_back(exemplar);
  value_.add(context_.score(exemplar));
  allowed_.add(
      ranked_exemplar(exemplar, context_.ground.sequence(exemplar), context_.score(exemplar)));
}

void Clusters::join(Slot slot, const BestTwo& two) {
  std::vector<Slot>& members = cluster_of(two.best_by).members;
  entries_[index(slot)].two = two;
  entries_[index(slot)].place = static_cast<std::uint32_t>(members.size());
  members.push_back(slot);
  book(slot, 1);
}

void Clusters::leave(Slot slot) {
  book(slot, -1);
  Entry& leaving = entries_[index(slot)];
  std::vector<Slot>& members = cluster_of(leaving.two.best_by).members;
  entries_[index(members.back())].place = leaving.place;
  members[leaving.place] = members.back();
  members.pop_back();
  leaving.two = {};
  leaving.place = none;
}

void Clusters::move(Slot slot, const BestTwo& two) {
  leave(slot);
  join(slot, two);
}

// Under a metric, the given elements count as picks.
double Clusters::value_at(Slot slot) const {
  const double best = standing(slot).best;
  return weight(slot) * (points_.kernel().is_distance() ? best : best - floor(slot));
}

double Clusters::loss_at(Slot slot) const {
  const BestTwo two = standing(slot);
  return weight(slot) * (static_cast<double>(two.best) - two.second);
}

void Clusters::book(Slot slot, int sign) {
  const BestTwo two = standing(slot);
  value_.add(sign * value_at(slot));
  served_.add(sign * value_at(slot));
  total_weight_.add(sign * weight(slot));
  if (two.best_by == no_slot) return;
  const bool is_endless = points_.kernel().is_distance() && two.second == points_.bottom();
  total_loss_.add(sign * (is_endless ? -value_at(slot) : loss_at(slot)));
  cluster_of(two.best_by).loss.add(sign * loss_at(slot));
  touched_.insert(two.best_by);
}

void Clusters::update_ranks() {
  for (const Slot exemplar : touched_.slots()) {
    allowed_.rerank(exemplar, cluster_of(exemplar).loss.value() + context_.score(exemplar));
  }
  touched_.clear();
}

void Clusters::transfer(const Archive& archive) {
  std::vector<Slot> owners(exemplars().begin(), exemplars().end());
  archive.section(Family::levels, "exemplars", owners);
  if (archive.loading()) {
    for (const Slot slot : context_.ground.slots()) admit(slot);
    for (const Slot exemplar : owners) open_cluster(exemplar);
  }
  if (!context_.ground.given().empty()) floors_.transfer(archive, context_.ground.slots());
  owners.push_back(no_slot);
  std::vector<SavedMember> saved;
  for (const Slot owner : owners) {
    saved.clear();
    for (const Slot slot : members(owner)) {
      const BestTwo& two = best_two(slot);
      saved.push_back(
          {slot, two.second_by, std::bit_cast<std::uint64_t>(std::array{two.best, two.second})});
    }
    archive.section(
        Family::buckets,
        owner == no_slot ? "orphans" : "cluster/" + std::to_string(context_.ground.sequence(owner)),
        saved);
    if (!archive.loading()) continue;
    for (const SavedMember& member : saved) {
      const auto [best, second] = std::bit_cast<std::array<float, 2>>(member.similarities);
      join(member.slot, {best, second, owner, member.second_by});
    }
  }
  update_ranks();
}

void Clusters::check_invariants() const {
  const std::vector<Slot> slots = context_.ground.slots();
  const std::vector<BestTwo> found = best_two_of(slots);
  const std::vector<Served> floors = floors_.find(slots, by_insertion(), workers_);
  ExactSum value;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const Entry& kept = entry(slots[i]);
    invariant(kept.two == found[i], "each element has its true best two exemplars");
    const auto cluster = members(kept.two.best_by);
    invariant(kept.place < cluster.size() && cluster[kept.place] == slots[i],
              "each element is in its exemplar's cluster");
    invariant(floors_.at(slots[i]).by == floors[i].by && floor(slots[i]) == floors[i].similarity,
              "each element has its true floor");
    invariant(kept.weight == context_.weight(slots[i]), "each element has its true weight");
    value.add(value_at(slots[i]));
  }
  std::size_t placed = orphans_.members.size();
  for (const Slot exemplar : exemplars()) {
    invariant(context_.ground.is_live(exemplar), "the exemplars are live");
    ExactSum loss;
    for (const Slot slot : members(exemplar)) loss.add(loss_at(slot));
    invariant(loss.value() == clusters_[entry(exemplar).column].loss.value(),
              "the losses are true");
    value.add(context_.score(exemplar));
    placed += members(exemplar).size();
  }
  invariant(placed == slots.size() && allowed_.members().size() == exemplars().size(),
            "the clusters' counts are true");
  invariant(value.value() == value_.value(), "the reported value is the selection's");
}

}  // namespace dynsub::engine
