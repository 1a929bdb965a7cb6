// The graphic matroid: the elements are edges, and form no cycle.

#include <absl/container/flat_hash_map.h>

#include <utility>
#include <vector>

#include "engine/base/link_cut_trees.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

// Union by size without path compression. Each link records the position of the edge that made
// it, so the trees of any prefix can be read off the final ones, in O(log k) steps.
class Forest final : public PrefixOracle {
 public:
  Forest(const Constraint& /*constraint*/, const View& ground) : ground_(ground) {}

  bool allows(Slot slot, std::size_t length) override {
    const auto ends = ground_.field<&Element::ends>(slot);
    return root(ends[0], length) != root(ends[1], length);
  }

  void push(Slot slot) override {
    const auto ends = ground_.field<&Element::ends>(slot);
    Name child = root(ends[0], linked_.size());
    Name parent = root(ends[1], linked_.size());
    for (const Name end : {child, parent}) nodes_.try_emplace(end);
    if (nodes_.at(child).size > nodes_.at(parent).size) std::swap(child, parent);
    Node& below = nodes_.at(child);
    below.parent = parent;
    below.position = linked_.size();
    nodes_.at(parent).size += below.size;
    linked_.push_back(child);
  }

  void truncate(std::size_t length) override {
    for (; linked_.size() > length; linked_.pop_back()) {
      const Name child = linked_.back();
      const Name parent = std::exchange(nodes_.at(child).parent, no_name);
      nodes_.at(parent).size -= nodes_.at(child).size;
      for (const Name end : {child, parent}) {
        if (nodes_.at(end).size == 1) nodes_.erase(end);
      }
    }
  }

 private:
  struct Node {
    Name parent = no_name;
    std::size_t position = 0;
    std::size_t size = 1;
  };

  [[nodiscard]] Name root(Name node, std::size_t length) const {
    while (true) {
      const auto found = nodes_.find(node);
      if (found == nodes_.end()) return node;
      if (found->second.parent == no_name || found->second.position >= length) return node;
      node = found->second.parent;
    }
  }

  const View& ground_;
  absl::flat_hash_map<Name, Node> nodes_;
  std::vector<Name> linked_;  // The root that each edge put under another.
};

// An edge's circuit is the path between its ends.
class ForestExchanges final : public ExchangeOracle {
 public:
  ForestExchanges(const Constraint& /*constraint*/, const View& ground) : ground_(ground) {}

  void add(const Ranked& member) override {
    const auto ends = ground_.field<&Element::ends>(member.slot);
    const Node one = acquire(ends[0]);
    edges_[member.slot] = trees_.link(one, acquire(ends[1]), member);
  }

  void remove(const Ranked& member) override {
    const auto ends = ground_.field<&Element::ends>(member.slot);
    trees_.cut(edges_.extract(member.slot).mapped(), vertices_.at(ends[0]).node,
               vertices_.at(ends[1]).node);
    for (const Name end : ends) release(end);
  }

  std::optional<Slot> room_for(Slot slot) override {
    const auto ends = ground_.field<&Element::ends>(slot);
    if (ends[0] == ends[1]) return std::nullopt;
    const auto one = vertices_.find(ends[0]);
    const auto other = vertices_.find(ends[1]);
    if (one == vertices_.end() || other == vertices_.end()) return no_slot;
    const Ranked* last = trees_.last_between(one->second.node, other->second.node);
    return last == nullptr ? no_slot : last->slot;
  }

 private:
  using Node = LinkCutTrees::Node;

  struct Vertex {
    Node node = 0;
    std::uint32_t degree = 0;
  };

  Node acquire(Name end) {
    Vertex& vertex = vertices_[end];
    if (vertex.degree++ == 0) vertex.node = trees_.add_vertex();
    return vertex.node;
  }

  void release(Name end) {
    const auto vertex = vertices_.find(end);
    if (--vertex->second.degree > 0) return;
    trees_.remove_vertex(vertex->second.node);
    vertices_.erase(vertex);
  }

  const View& ground_;
  LinkCutTrees trees_;
  absl::flat_hash_map<Name, Vertex> vertices_;
  absl::flat_hash_map<Slot, Node> edges_;
};

}  // namespace

ConstraintEntry forest_entry() {
  const auto check_element = [](const Element& element) {
    if (!element.ends)
      refuse(Reason::no_ends, "{} has no ends, which the forest constraint needs",
             quote(element.id));
  };
  return {
      .noun = "a forest",
      .is_asked_for = [](const Constraint& given) { return given.forest; },
      .settings = {field_setting({.name = "forest"}, &Constraint::forest)},
      .make = make_oracle<Forest>,
      .make_exchanges = make_oracle<ForestExchanges, ExchangeOracle>,
      .conflict_keys = [](const View& ground,
                          Slot slot) { return ground.field<&Element::ends>(slot); },
      .check_element = check_element,
      .reads = parts<&Element::ends>,
      .obstacle = [](const Constraint&, const View&, std::span<const Slot>,
                     Slot) { return std::string("the forest, in which it would close a cycle"); }};
}

}  // namespace dynsub::engine
