#include "engine/ground/filter.h"

#include <absl/container/flat_hash_map.h>

#include "engine/base/invariant.h"

namespace dynsub::engine {

Tags::Tags(const Element& element) : tags_(element.tags.begin(), element.tags.end()) {
  if (element.group) tags_.emplace_back(*element.group);
}

Tags::Tags(const Collection& collection, Handle handle, const Element* fields, Parts changed) {
  const auto add = [&](Name name) { tags_.push_back(collection.names().text(name)); };
  if ((changed & parts<&Element::tags>) == 0) {
    std::ranges::for_each(collection.field<&Element::tags>(handle), add);
  } else {
    tags_.assign(fields->tags.begin(), fields->tags.end());
  }
  if ((changed & parts<&Element::group>) == 0) {
    if (const Name group = collection.field<&Element::group>(handle); group != no_name) add(group);
  } else if (fields->group) {
    tags_.emplace_back(*fields->group);
  }
}

std::vector<Handle> matching(const Collection& collection, Filter filter,
                             const std::optional<std::vector<std::string>>& among) {
  std::vector<Handle> handles;
  if (among) {
    for (const std::string& id : *among) handles.push_back(collection.find(id));
    std::erase(handles, no_handle);
    std::ranges::sort(handles, {}, [&](Handle handle) { return collection.sequence(handle); });
    handles.erase(std::unique(handles.begin(), handles.end()), handles.end());
  } else {
    handles = collection.handles();
  }
  if (filter.takes_all()) return handles;

  // Numbers are compared much faster than text. A tag that is no name is on no element.
  const auto names_of = [&](std::span<const std::string> tags) {
    std::vector<Name> names;
    for (const std::string& tag : tags) names.push_back(collection.names().find(tag));
    return names;
  };
  const std::vector<Name> wanted = names_of(filter.where);
  const std::vector<Name> unwanted = names_of(filter.where_not);
  std::erase_if(handles, [&](Handle handle) {
    const auto is_had = [&](Name tag) {
      return tag != no_name &&
             (collection.field<&Element::group>(handle) == tag ||
              std::ranges::count(collection.field<&Element::tags>(handle), tag) > 0);
    };
    return !std::ranges::all_of(wanted, is_had) || std::ranges::any_of(unwanted, is_had);
  });
  return handles;
}

std::vector<std::vector<Handle>> by_group(const Collection& collection,
                                          std::span<const Handle> handles) {
  std::vector<std::vector<Handle>> groups;
  absl::flat_hash_map<Name, std::size_t> places;
  for (const Handle handle : handles) {
    const Name group = collection.field<&Element::group>(handle);
    invariant(group != no_name, "an element under each-group has a group");
    const auto [place, is_new] = places.try_emplace(group, groups.size());
    (is_new ? groups.emplace_back() : groups[place->second]).push_back(handle);
  }
  std::ranges::sort(groups, {}, [&](const std::vector<Handle>& members) {
    return collection.names().text(collection.field<&Element::group>(members.front()));
  });
  return groups;
}

}  // namespace dynsub::engine
