#include "engine/ground/links.h"

#include <algorithm>

namespace dynsub::engine {

Tie Links::set(Arc arc, Tie tie) {
  if (!tie.is_link) return remove(arc);
  const auto [entry, is_new] = arcs_.try_emplace(key(arc));
  const auto old = std::exchange(entry->second.expires, tie.expires);
  if (old) schedule_.erase({*old, arc});
  if (tie.expires) schedule_.emplace(*tie.expires, arc);
  if (!is_new) return {true, old};
  nodes_.resize(std::max({nodes_.size(), index(arc.tail) + 1, index(arc.head) + 1}));
  ++nodes_[index(arc.tail)].outgoing;
  const Name next = entry->second.next =
      std::exchange(nodes_[index(arc.head)].first_tail, arc.tail);
  if (next != no_name) arcs_.at(key({next, arc.head})).previous = arc.tail;
  return {};
}

Tie Links::remove(Arc arc) {
  if (outgoing(arc.tail) == 0) return {};
  const auto gone = arcs_.extract(key(arc));
  if (!gone) return {};
  const auto [previous, next, expires] = gone.mapped();
  if (expires) schedule_.erase({*expires, arc});
  --nodes_[index(arc.tail)].outgoing;
  (previous == no_name ? nodes_[index(arc.head)].first_tail
                       : arcs_.at(key({previous, arc.head})).next) = next;
  if (next != no_name) arcs_.at(key({next, arc.head})).previous = previous;
  return {true, expires};
}

Tie Links::find(Arc arc) const {
  const auto found = arcs_.find(key(arc));
  return found == arcs_.end() ? Tie() : Tie{true, found->second.expires};
}

Name Links::next_tail(Name head, Name tail) const {
  if (tail != no_name) return arcs_.at(key({tail, head})).next;
  return index(head) < nodes_.size() ? nodes_[index(head)].first_tail : no_name;
}

}  // namespace dynsub::engine
