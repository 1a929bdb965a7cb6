// What each kind of update does to the elements, from the manual and with no thought of speed.

#include <algorithm>

#include "tests/support/edits.h"

namespace dynsub::test {
namespace {

struct Definition {
  Collection& collection;

  void take_out(const std::string& tail, const std::string& head) const {
    const auto found = collection.live.find(tail);
    if (found == collection.live.end()) return;
    std::erase_if(found->second.items, [&](const Item& item) { return item.name == head; });
    collection.links.erase({tail, head});
  }

  void remove(const std::string& id) const {
    std::erase_if(collection.links, [&](const auto& link) { return link.first[0] == id; });
    collection.made_by_links.erase(id);
    collection.live.erase(id);
  }

  void operator()(const Insert& insert) const {
    const auto old = collection.live.find(insert.element.id);
    if (old == collection.live.end() || in_order(old->second) != in_order(insert.element))
      remove(insert.element.id);
    collection.made_by_links.erase(insert.element.id);
    collection.live[insert.element.id] = insert.element;
  }

  void operator()(const Erase& erase) const {
    remove(erase.id);
    if (!erase.detach) return;
    for (const auto& entry : collection.live) take_out(entry.first, erase.id);
  }

  void operator()(const Expire& expire) const {
    for (const Element& element : collection.all()) {
      if (element.expires && *element.expires <= expire.time) remove(element.id);
    }
    const auto links = collection.links;
    for (const auto& [ends, expires] : links) {
      if (expires && *expires <= expire.time) take_out(ends[0], ends[1]);
    }
  }

  void operator()(const Solve& /*solve*/) const {}
  void operator()(const Define& /*definition*/) const {}
  void operator()(const Drop& /*drop*/) const {}

  void operator()(const Amend& amendment) const {
    if (!collection.live.contains(amendment.id)) return;
    collection.made_by_links.erase(amendment.id);
    Element& element = collection.live[amendment.id];
    for (const std::string& item : amendment.remove) take_out(amendment.id, item);
    for (const Item& item : amendment.add) take_out(amendment.id, item.name);
    element.items.insert(element.items.end(), amendment.add.begin(), amendment.add.end());
    element.vector = amendment.vector.value.value_or(element.vector);
    element.score = amendment.score.value.value_or(element.score);
    element.group = amendment.group.value.value_or(element.group);
    element.ends = amendment.ends.value.value_or(element.ends);
    element.expires = amendment.expires.value.value_or(element.expires);
    element.data = amendment.data.value.value_or(element.data);
    element.weight = amendment.weight.value.value_or(element.weight);
    element.size = amendment.size.value.value_or(element.size);
    element.tags = amendment.tags.value.value_or(element.tags);
    element.given = amendment.given.value.value_or(element.given);
  }

  void operator()(const Link& link) const {
    for (const std::string& end : link.ends) {
      if (collection.live.try_emplace(end, Element{.id = end, .items = {end}}).second)
        collection.made_by_links.insert(end);
    }
    const auto put_in = [&](const std::string& tail, const std::string& head) {
      take_out(tail, head);
      collection.live[tail].items.emplace_back(head, link.weight);
      collection.links[{tail, head}] = link.expires;
    };
    put_in(link.ends[0], link.ends[1]);
    if (!link.directed) put_in(link.ends[1], link.ends[0]);
  }

  void operator()(const Unlink& unlink) const {
    take_out(unlink.ends[0], unlink.ends[1]);
    if (!unlink.directed) take_out(unlink.ends[1], unlink.ends[0]);
  }
};

}  // namespace

void Collection::apply_any(const AnyUpdate& update) {
  std::visit(Definition{*this}, update);
  if (made_by_links.empty()) return;
  std::set<std::string> loose = made_by_links;
  for (const auto& link : links) {
    for (const std::string& end : link.first) loose.erase(end);
  }
  for (const std::string& id : loose) Definition{*this}.remove(id);
}

std::vector<Element> Collection::all() const {
  std::vector<Element> elements;
  elements.reserve(live.size());
  for (const auto& entry : live) elements.push_back(entry.second);
  return elements;
}

std::vector<Element> Collection::find(const std::vector<std::string>& ids) const {
  std::vector<Element> elements;
  elements.reserve(ids.size());
  for (const std::string& id : ids) elements.push_back(live.at(id));
  return elements;
}

}  // namespace dynsub::test
