#include "engine/objectives/influence/cascade.h"

#include <algorithm>
#include <utility>

#include "engine/base/hash.h"

namespace dynsub::engine {
namespace {

CoinRange between_limits(std::uint32_t one, std::uint32_t other) {
  return {std::min(one, other), std::max(one, other)};
}

template <class List>
void take_out(List& list, std::size_t position) {
  if (list.empty()) return;
  list[position] = list.back();
  list.pop_back();
}

}  // namespace

std::uint32_t Cascade::limit_for(double weight, std::size_t arcs_in) const {
  if (chances_.kind == Chances::Kind::weighted)
    return static_cast<std::uint32_t>(coin_sides / std::max<std::size_t>(arcs_in, 1));
  const double chance = chances_.kind == Chances::Kind::given ? weight : chances_.chance;
  return static_cast<std::uint32_t>(chance * coin_sides);
}

void Cascade::add_node(Slot node) {
  if (nodes_.size() < ground_.bound()) nodes_.resize(ground_.bound());
  Node& added = nodes_[index(node)];
  added.key = hash_bytes(ground_.id_text(node), seed_);
  if (auto waiting = waiting_.extract(ground_.id(node))) added.arcs = std::move(waiting.mapped());
  added.limit = limit_for(0, added.arcs.keys.size());
  ++size_;
}

void Cascade::remove_node(Slot node) {
  Arcs& arcs = nodes_[index(node)].arcs;
  if (!arcs.keys.empty()) std::swap(arcs, waiting_[ground_.id(node)]);
  --size_;
}

void Cascade::add_arcs(Slot tail, Listener listener) {
  ground_.for_each_item(tail, [&](Name head, double weight) {
    change_arc(tail, {head, 0, std::nullopt, weight}, listener);
  });
}

void Cascade::remove_arcs(Slot tail, Listener listener) {
  ground_.for_each_item(tail, [&](Name head, double weight) {
    change_arc(tail, {head, 0, weight, std::nullopt}, listener);
  });
}

void Cascade::change_arc(Slot tail, const ItemChange& change, Listener listener) {
  if (change.item == ground_.id(tail)) return;
  const Handle handle = ground_.names().element(change.item);
  const Slot head = handle == no_handle ? no_slot : ground_.slot_of(handle);
  Arcs& arcs = head == no_slot ? waiting_[change.item] : nodes_[index(head)].arcs;
  const auto tail_key = static_cast<std::uint32_t>(key(tail));
  const std::uint32_t before = change.before ? limit_for(*change.before, arcs.keys.size()) : 0;
  if (change.before) {
    const std::size_t position = std::ranges::find(arcs.tails, tail) - arcs.tails.begin();
    take_out(arcs.keys, position);
    take_out(arcs.tails, position);
    take_out(arcs.limits, position);
  }
  const std::uint32_t after = change.after ? limit_for(*change.after, arcs.keys.size() + 1) : 0;
  if (change.after) {
    arcs.keys.push_back(tail_key);
    arcs.tails.push_back(tail);
    if (chances_.kind == Chances::Kind::given) arcs.limits.push_back(after);
  }
  if (head == no_slot) {
    if (arcs.keys.empty()) waiting_.erase(change.item);
    return;
  }
  std::uint32_t& limit = nodes_[index(head)].limit;
  const std::uint32_t old_limit = std::exchange(limit, limit_for(0, arcs.keys.size()));
  listener({head, tail_key, between_limits(before, after), between_limits(old_limit, limit)});
}

bool Cascade::turns_a_coin(const Change& change, std::uint64_t sample_key) const {
  const Node& head = nodes_[index(change.head)];
  const std::uint32_t own_salt = salt(sample_key, head.key);
  bool has_turned = change.own.holds(coin(change.tail_key, own_salt), 0);
  if (!has_turned && change.others.low < change.others.high)
    toss(head.arcs.keys, own_salt, change.others, [&](std::size_t /*i*/) { has_turned = true; });
  return has_turned;
}

}  // namespace dynsub::engine
