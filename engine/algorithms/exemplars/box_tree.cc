#include "engine/algorithms/exemplars/box_tree.h"

#include <algorithm>
#include <array>
#include <utility>

namespace dynsub::engine {
namespace {

constexpr std::size_t leaf_size = 32;
constexpr std::size_t scans_per_split = 8;

}  // namespace

struct BoxTree::Query {
  Slot slot;
  float bar;
  absl::FunctionRef<bool(Slot)> take;
  std::vector<float> position;
  double length;
};

void BoxTree::insert(Slot slot) {
  if (stamps_.size() <= index(slot)) stamps_.resize(points_.size());
  const Entry entry{slot, ++stamps_[index(slot)]};
  if (!root_.box.low.empty()) locate(slot);
  for (Node* node = &root_;;) {
    ++steps_;
    if (node->room == 0) flatten(*node);
    --node->room;
    if (!node->box.low.empty()) widen_box(node->box, slot);
    if (!node->below) return node->entries.push_back(entry);
    node = (position_[node->axis] < node->cut ? node->below : node->above).get();
  }
}

void BoxTree::erase(Slot slot) {
  if (index(slot) < stamps_.size()) ++stamps_[index(slot)];
}

bool BoxTree::find(Slot query, float bar, absl::FunctionRef<bool(Slot)> take) {
  locate(query);
  return search(root_, {query, bar, take, position_, length_});
}

void BoxTree::locate(Slot slot) {
  if (!points_.has_coordinates()) return;
  position_.resize(points_.dimensions());
  points_.write_scaled(slot, position_);
  length_ = 1;
  if (points_.kernel().kind() != Kernel::Kind::dot) return;
  length_ = points_.length(slot);
  if (length_ > 0) scale_by(1 / length_, position_, position_);
}

void BoxTree::widen_box(Box& box, Slot slot) const {
  if (box.low.empty()) box.low = box.high = position_;
  for (std::size_t i = 0; i < position_.size(); ++i) {
    box.low[i] = std::min(box.low[i], position_[i]);
    box.high[i] = std::max(box.high[i], position_[i]);
  }
  box.longest = std::max(box.longest, length_);
  if (length_ > 0) box.least_bar = std::min(box.least_bar, bar_of_(slot) / length_);
}

bool BoxTree::rules_out(const Box& box, const Query& query) const {
  constexpr double slack = 1e-6;  // More than the rounding of a direction and of a similarity.
  if (box.low.empty()) return false;
  const std::span<const float> at = query.position;
  double most = 0;
  if (const Kernel& kernel = points_.kernel(); !kernel.is_product()) {
    const bool is_manhattan = kernel.kind() == Kernel::Kind::manhattan;
    for (std::size_t i = 0; i < at.size(); ++i) {
      const double gap = static_cast<double>(at[i]) - std::clamp(at[i], box.low[i], box.high[i]);
      most += is_manhattan ? std::abs(gap) : gap * gap;
    }
    most = is_manhattan ? -most : kernel.at_square(most, at.size());
    most += slack * std::abs(most);
  } else {
    for (std::size_t i = 0; i < at.size(); ++i)
      most += static_cast<double>(at[i]) * (at[i] < 0 ? box.low[i] : box.high[i]);
    most = (std::min(most, 1.0) + slack) * query.length;
  }
  return most * box.longest <= query.bar || most <= box.least_bar;
}

bool BoxTree::search(Node& node, const Query& query) {
  ++steps_;
  if (rules_out(node.box, query)) return false;
  if (!node.below) {
    const bool is_done = scan(node, query);
    if (node.scanned > scans_per_split * node.entries.size() && points_.has_coordinates()) {
      fit(node);
      split(node);
    }
    return is_done;
  }
  const bool is_below = query.position[node.axis] < node.cut;
  const bool is_done = search(*(is_below ? node.below : node.above), query) ||
                       search(*(is_below ? node.above : node.below), query);
  node.box.longest = std::max(node.below->box.longest, node.above->box.longest);
  node.box.least_bar = std::min(node.below->box.least_bar, node.above->box.least_bar);
  return is_done;
}

bool BoxTree::scan(Node& leaf, const Query& query) {
  std::array<Slot, 256> slots{};
  Aligned<float> ceilings;
  for (auto entry = leaf.entries.begin(); entry != leaf.entries.end();) {
    std::size_t count = 0;
    for (; entry != leaf.entries.end() && count < slots.size(); ++entry, ++leaf.scanned, ++steps_) {
      if (is_current(*entry)) slots[count++] = entry->slot;
    }
    points_.read(query.slot, {slots.data(), count}, Reading::ceiling, ceilings);
    for (std::size_t i = 0; i < count; ++i) {
      const float bar = std::max(query.bar, bar_of_(slots[i]));
      if (ceilings[i] > bar && points_.similarity(query.slot, slots[i]) > bar &&
          query.take(slots[i]))
        return true;
    }
  }
  return false;
}

// A leaf with no members keeps its old corners, and its lengths and bars rule it out.
void BoxTree::fit(Node& leaf) {
  flatten(leaf);
  leaf.scanned = 0;
  leaf.box.longest = 0;
  leaf.box.least_bar = HUGE_VAL;
  if (!leaf.entries.empty()) leaf.box.low.clear();
  for (const Entry& entry : leaf.entries) {
    locate(entry.slot);
    widen_box(leaf.box, entry.slot);
  }
}

void BoxTree::split(Node& leaf) {
  if (leaf.entries.size() <= leaf_size) return;
  const auto width = [&](std::size_t axis) { return leaf.box.high[axis] - leaf.box.low[axis]; };
  for (std::size_t axis = 0; axis < position_.size(); ++axis) {
    if (width(axis) > width(leaf.axis)) leaf.axis = axis;
  }
  std::vector<std::pair<float, Entry>> sorted;
  for (const Entry& entry : std::exchange(leaf.entries, {})) {
    locate(entry.slot);
    sorted.emplace_back(position_[leaf.axis], entry);
  }
  const auto middle = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, middle, {}, &std::pair<float, Entry>::first);
  leaf.cut = middle->first;
  leaf.below = std::make_unique<Node>();
  leaf.above = std::make_unique<Node>();
  for (auto at = sorted.begin(); at != sorted.end(); ++at)
    (at < middle ? leaf.below : leaf.above)->entries.push_back(at->second);
  fit(*leaf.below);
  fit(*leaf.above);
}

void BoxTree::flatten(Node& node) {
  for (std::unique_ptr<Node>* child : {&node.below, &node.above}) {
    if (!*child) continue;
    flatten(**child);
    node.entries.insert(node.entries.end(), (*child)->entries.begin(), (*child)->entries.end());
    child->reset();
  }
  steps_ += node.entries.size();
  std::erase_if(node.entries, [&](const Entry& entry) { return !is_current(entry); });
  node.room = node.entries.size() + leaf_size;
}

}  // namespace dynsub::engine
