#include "engine/ground/preview.h"

#include <algorithm>
#include <cmath>

namespace dynsub::engine {

// A live element keeps its links only if this one equals it. They are taken to last.
void Preview::insert(const Element& element) {
  if (const auto time = is_live(element.id) ? expires(element.id) : std::nullopt)
    inserted_.erase({*time, element.id});
  changed_[element.id] = {&element};
  growths_[element.id] = {&element, {}};
  if (element.expires) inserted_.insert({*element.expires, element.id});
}

void Preview::erase(std::string_view id) {
  if (const auto time = expires(id)) inserted_.erase({*time, id});
  changed_[id] = {};
  erased_[id] = ++clock_;
}

const Element& Preview::amend(const Amend& amendment) {
  const std::string_view id = amendment.id;
  if (const auto time = expires(id)) inserted_.erase({*time, id});
  constexpr Parts wanted = ~(part_items | parts<&Element::data>);
  Element& fields = amended_.emplace_back();
  if (const auto draft = changed_.find(id); draft == changed_.end()) {
    collection_.read(collection_.find(id), fields, wanted);
  } else {
    for_each_field(fields, [&](const auto& field, auto& value) {
      if ((part_of(field) & wanted) != 0) value = draft->second.fields->*field.member;
    });
  }
  fields.id = id;
  overwrite_fields(amendment, fields);
  changed_[id] = {&fields};
  if (fields.expires) inserted_.insert({*fields.expires, id});

  ++clock_;
  Growth& growth = growths_[id];
  growth.added.total += std::abs(amendment.score.value.value_or(0));
  for (const std::string& item : amendment.remove)
    growth.new_weights.emplace_back(item, std::nullopt);
  for (const Item& item : amendment.add) {
    growth.added.add(item.name.size(), item.weight);
    growth.new_weights.emplace_back(item.name, item.weight);
  }
  if (links_at_.empty() && collection_.links().is_empty()) return fields;
  for (const Item& item : amendment.add) last_set_[{id, item.name}] = clock_;
  for (const std::string& item : amendment.remove) last_set_[{id, item}] = clock_;
  return fields;
}

void Preview::link(const Link& link) {
  const std::array were_live{is_live(link.ends[0]), is_live(link.ends[1])};
  for (const std::size_t end : {0U, 1U}) {
    if (were_live[end]) continue;
    const std::string_view id = link.ends[end];
    changed_[id] = {&bare_, /*is_made_by_links=*/true};
    growths_[id] = {&bare_, {1, id.size(), 1}, {{id, 1}}};
  }
  set_arcs(link.ends, link.directed, link.weight);
  for (const std::size_t end : {0U, 1U}) {
    const std::string_view id = link.ends[end];
    if (end == 0 || !link.directed) growths_[id].added.add(link.ends[1 - end].size(), link.weight);
    links_at_[id].emplace_back(clock_, &link);
  }
}

void Preview::set_arcs(const std::array<std::string, 2>& ends, bool directed,
                       std::optional<double> weight) {
  ++clock_;
  for (std::size_t tail = 0; tail < (directed ? 1 : 2); ++tail) {
    last_set_[{ends[tail], ends[1 - tail]}] = clock_;
    growths_[ends[tail]].new_weights.emplace_back(ends[1 - tail], weight);
  }
}

void Preview::expire(std::int64_t time) {
  while (!expiries_.empty() && expiries_.back().second <= time) expiries_.pop_back();
  expiries_.emplace_back(++clock_, time);
}

std::optional<std::int64_t> Preview::expires(std::string_view id) const {
  const auto found = changed_.find(id);
  if (found != changed_.end()) return found->second.fields->expires;
  return collection_.field<&Element::expires>(collection_.find(id));
}

Tags Preview::tags(std::string_view id) const {
  const auto found = changed_.find(id);
  return found != changed_.end() ? Tags(*found->second.fields)
                                 : Tags(collection_, collection_.find(id));
}

std::vector<Item> Preview::items(std::string_view id) const {
  const Growth& growth = growth_of(id);
  Element old;
  if (growth.inserted == nullptr) collection_.read(collection_.find(id), old, part_items);
  std::map<std::string_view, std::optional<double>> weights;
  for (const Item& item : (growth.inserted != nullptr ? *growth.inserted : old).items)
    weights[item.name] = std::max(weights[item.name].value_or(0), item.weight);
  for (const auto& [name, weight] : growth.new_weights) weights[name] = weight;
  std::vector<Item> items;
  for (const auto& [name, weight] : weights) {
    if (weight) items.emplace_back(std::string(name), *weight);
  }
  return items;
}

const Preview::Growth& Preview::growth_of(std::string_view id) const {
  const auto found = growths_.find(id);
  return found == growths_.end() ? no_growth_ : found->second;
}

Extent Preview::extent(std::string_view id) const {
  const auto& [inserted, added, new_weights] = growth_of(id);
  Extent extent = inserted != nullptr ? Extent{.total = std::abs(inserted->score)}
                                      : collection_.extent(collection_.find(id));
  if (inserted != nullptr) {
    for (const Item& item : inserted->items) extent.add(item.name.size(), item.weight);
  }
  return {extent.items + added.items, extent.bytes + added.bytes, extent.total + added.total};
}

bool Preview::is_live(std::string_view id) const {
  if (const auto found = changed_.find(id); found != changed_.end())
    return found->second.fields != nullptr && (!found->second.is_made_by_links || has_link(id));
  const Handle handle = collection_.find(id);
  return handle != no_handle && (part_ == nullptr || part_->slot_of(handle) != no_slot) &&
         (!collection_.is_made_by_links(handle) || has_link(id));
}

bool Preview::has_link(std::string_view id) const {
  if (const auto coming = links_at_.find(id); coming != links_at_.end()) {
    for (auto latest = coming->second.rbegin(); latest != coming->second.rend(); ++latest) {
      const auto [made, link] = *latest;
      const auto& [first, second] = link->ends;
      if (lasts({first, second}, made, link->expires) ||
          (!link->directed && lasts({second, first}, made, link->expires)))
        return true;
    }
  }
  const Names& names = collection_.names();
  const Links& links = collection_.links();
  const Name node = names.find(id);
  if (node == no_name) return false;
  const auto stays = [&](Arc arc) {
    const Tie tie = links.find(arc);
    return tie.is_link && lasts({names.text(arc.tail), names.text(arc.head)}, 0, tie.expires);
  };
  for (Name tail = links.next_tail(node); tail != no_name; tail = links.next_tail(node, tail)) {
    if (stays({tail, node})) return true;
  }
  return links.outgoing(node) > 0 &&
         std::ranges::any_of(collection_.items(names.element(node)), [&](Name head) {
           return stays({node, head});
         });
}

bool Preview::lasts(Texts arc, Clock made, std::optional<std::int64_t> expires) const {
  const auto is_later = [&](const auto& clocks, const auto& key) {
    const auto found = clocks.find(key);
    return found != clocks.end() && found->second > made;
  };
  const auto expiry =
      std::ranges::upper_bound(expiries_, made, {}, [](const auto& one) { return one.first; });
  return !is_later(last_set_, arc) && !is_later(erased_, arc.first) &&
         !is_later(detached_, arc.second) &&
         !(expires && expiry != expiries_.end() && expiry->second >= *expires);
}

std::optional<Preview::Due> Preview::first_due() {
  const auto end = schedule_.end();
  while (unchanged_ != end && changed_.contains(collection_.id_text(unchanged_->second)))
    ++unchanged_;
  std::optional<Due> first;
  if (unchanged_ != end) first = {unchanged_->first.first, collection_.id_text(unchanged_->second)};
  if (!inserted_.empty() && (!first || *inserted_.begin() < *first)) first = *inserted_.begin();
  return first;
}

}  // namespace dynsub::engine
