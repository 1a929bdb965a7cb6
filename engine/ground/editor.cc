#include "engine/ground/editor.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <string_view>
#include <utility>

namespace dynsub::engine {

void Editor::apply(UpdateRef update, bool keeps_identities) {
  update.visit(Overloaded{
      [&](const Insert& one) { insert(one.element, keeps_identities); },
      [&](const Erase& one) { erase(one); }, [&](const Expire& one) { expire(one.time); },
      [&](const Amend& one) { amend(one); }, [&](const Link& one) { link(one); },
      [&](const Unlink& one) { unlink(one); }, [](const auto& /*other*/) {}});
}

// A node that has links is never deleted first, since an equal insertion must leave them.
void Editor::insert(const Element& element, bool keeps_identity) {
  const Handle old = collection_.find(element.id);
  if (old != no_handle &&
      (keeps_identity || collection_.links().outgoing(collection_.id(old)) > 0)) {
    replace(old, element);
  } else {
    if (old != no_handle) remove(old);
    listener_.added(collection_.add(element, collection_.log.identity(collection_.log.sequence)));
  }
  remove_loose_ends();
}

void Editor::replace(Handle handle, const Element& element) {
  pin(handle);
  const Edit edit{handle, collection_.differences(handle, element, ~Parts{0}),
                  /*is_insertion=*/true, &element};
  if (edit.parts == 0) return;
  end_links_of(handle);
  listener_.editing(edit);
  collection_.overwrite(handle, element, edit.parts);
  collection_.set_version(handle, collection_.log.identity(collection_.log.sequence));
  listener_.edited(edit);
}

void Editor::erase(const Erase& erase) {
  const Handle handle = collection_.find(erase.id);
  if (handle == no_handle) ++collection_.log.absent_deletions;
  if (erase.detach) {
    const Name node = collection_.hold(erase.id);
    detach(node);
    collection_.release(node);
  } else if (handle != no_handle) {
    remove(handle);
  }
  remove_loose_ends();
}

void Editor::remove(Handle handle) {
  collection_.set_made_by_links(handle, false);  // Or it would be a loose end of its own links.
  end_links_of(handle);
  listener_.removing(handle);
  collection_.remove(handle);
}

// Only links are indexed by their heads. Any other arc to the node is probably from one of its own
// items, and the count of the name's users shows whether there are more to look for.
void Editor::detach(Name node) {
  const Names& names = collection_.names();
  const Links& links = collection_.links();
  std::vector<Arc> arcs;
  for (Name tail = links.next_tail(node); tail != no_name; tail = links.next_tail(node, tail))
    arcs.push_back({tail, node});
  if (const Handle handle = names.element(node); handle != no_handle) {
    for (const Name item : collection_.items(handle)) {
      if (names.element(item) != no_handle) arcs.push_back({item, node});
    }
    remove(handle);
  }
  cut(arcs);
  remove_loose_ends();
  if (names.users(node) == 1) return;
  arcs.clear();
  for (const Handle other : collection_.handles()) {
    if (std::ranges::count(collection_.items(other), node) > 0)
      arcs.push_back({collection_.id(other), node});
  }
  cut(arcs);
}

void Editor::expire(std::int64_t time) {
  const Schedule& schedule = collection_.schedule();
  while (!schedule.empty() && schedule.begin()->first.first <= time) {
    remove(schedule.begin()->second);
    remove_loose_ends();
  }
  std::vector<Arc> due;
  for (const auto& [expires, arc] : collection_.links().schedule()) {
    if (expires > time) break;
    due.push_back(arc);
  }
  cut(due);
  remove_loose_ends();
}

// Takes the arcs out, but for those of the nodes that are about to go anyway. An arc may be listed
// twice, or not be there at all.
void Editor::cut(std::vector<Arc>& arcs) {
  const Names& names = collection_.names();
  std::erase_if(arcs, [&](Arc arc) { return names.element(arc.tail) == no_handle; });
  std::ranges::sort(arcs, {}, [&](Arc arc) {
    return std::pair(collection_.sequence(names.element(arc.tail)), names.text(arc.head));
  });
  for (const Arc arc : arcs) {
    collection_.hold(arc.head);
    collection_.set_tie(arc, {});
  }
  for (const Arc arc : arcs) {
    note_loose_end(arc.tail);
    note_loose_end(arc.head);
  }
  for (auto arc = arcs.begin(); arc != arcs.end();) {
    Edit edit{names.element(arc->tail)};
    for (const Name tail = arc->tail; arc != arcs.end() && arc->tail == tail; ++arc) {
      if (!is_loose(edit.handle)) set_item(edit, arc->head, std::nullopt, {});
    }
    if (edit.parts != 0) listener_.edited(edit);
  }
  for (const Arc arc : arcs) collection_.release(arc.head);
}

void Editor::amend(const Amend& amendment) {
  const Handle handle = collection_.find(amendment.id);
  if (handle == no_handle) {
    ++collection_.log.absent_deletions;
    return;
  }
  pin(handle);

  // What each item is to weigh in the end. One that is added twice counts with its larger weight.
  absl::flat_hash_map<std::string_view, std::optional<double>> weights;
  for (const std::string& item : amendment.remove) weights.try_emplace(item);
  for (const Item& item : amendment.add)
    weights[item.name] = std::max(weights[item.name].value_or(0), item.weight + 0.0);
  std::vector<std::pair<Name, std::optional<double>>> items;
  const auto list = [&](std::string_view item) {
    if (const auto weight = weights.extract(item))
      items.emplace_back(collection_.hold(item), weight.mapped());
  };
  std::ranges::for_each(amendment.remove, list);
  std::ranges::for_each(amendment.add, list, &Item::name);

  Element fields;
  const Parts named = overwrite_fields(amendment, fields);
  const Parts changed = named == 0 ? 0 : collection_.differences(handle, fields, named);
  Edit edit{handle, changed, /*is_insertion=*/false, &fields};
  if (changed != 0) {
    const auto differs = [&](const auto& item) {
      return collection_.plan(handle, item.first, {}).before != item.second;
    };
    if (std::ranges::any_of(items, differs)) edit.parts |= part_items;
    listener_.editing(edit);
  }
  for (const auto& [item, weight] : items) {
    set_item(edit, item, weight, {});
    collection_.release(item);
  }
  if (changed != 0) collection_.overwrite(handle, fields, changed);
  if (edit.parts != 0) listener_.edited(edit);
  remove_loose_ends();
}

void Editor::link(const Link& link) {
  const bool is_loop = link.ends[0] == link.ends[1];
  const std::array ends{collection_.hold(link.ends[0]), collection_.hold(link.ends[1])};
  const Tie tie{true, link.expires};
  for (const bool is_second : {false, true}) {
    const bool has_arc = !is_second || (!link.directed && !is_loop);
    const Arc arc{ends[is_second ? 1 : 0], ends[is_second ? 0 : 1]};
    Edit edit{collection_.names().element(arc.tail)};
    if (edit.handle == no_handle) {
      Element node{.id = link.ends[is_second ? 1 : 0]};
      if (!is_loop) node.items.emplace_back(node.id);
      if (has_arc) node.items.emplace_back(link.ends[is_second ? 0 : 1], link.weight);
      const Handle made =
          collection_.add(node, collection_.log.identity(collection_.log.sequence, is_second));
      collection_.set_made_by_links(made, true);
      if (has_arc) collection_.set_tie(arc, tie);
      listener_.added(made);
    } else if (has_arc) {
      set_item(edit, arc.head, link.weight + 0.0, tie);
      if (edit.parts != 0) listener_.edited(edit);
    }
  }
  for (const Name end : ends) collection_.release(end);
}

void Editor::unlink(const Unlink& unlink) {
  const Arc arc{collection_.names().find(unlink.ends[0]), collection_.names().find(unlink.ends[1])};
  if (arc.tail == no_name || arc.head == no_name) return;
  std::vector<Arc> arcs{arc, {arc.head, arc.tail}};
  if (unlink.directed) arcs.pop_back();
  cut(arcs);
  remove_loose_ends();
}

// Begins the edit, if this is its first change.
void Editor::set_item(Edit& edit, Name item, std::optional<double> weight, Tie tie) {
  const ItemChange change = collection_.plan(edit.handle, item, weight);
  set_tie(edit.handle, item, change.position, tie);
  if (change.before == change.after) return;
  if (edit.parts == 0) listener_.editing({edit.handle, edit.parts = part_items});
  collection_.apply(edit.handle, change);
  listener_.item_changed(edit.handle, change);
}

void Editor::set_tie(Handle handle, Name item, std::uint32_t position, Tie tie) {
  const Arc arc{collection_.id(handle), item};
  if (collection_.set_tie(arc, tie) == tie) return;
  listener_.origin_changed(handle, position);
  if (!tie.is_link) note_loose_end(item);
}

void Editor::end_links_of(Handle handle) {
  const std::span<const Name> items = collection_.items(handle);
  for (std::uint32_t i = 0; collection_.links().outgoing(collection_.id(handle)) > 0; ++i)
    set_tie(handle, items[i], i, {});
}

void Editor::pin(Handle handle) {
  if (!collection_.is_made_by_links(handle)) return;
  collection_.set_made_by_links(handle, false);
  listener_.origin_changed(handle, std::nullopt);
}

bool Editor::is_loose(Handle handle) const {
  return collection_.is_made_by_links(handle) &&
         !collection_.links().touches(collection_.id(handle));
}

void Editor::note_loose_end(Name node) {
  const Handle handle = collection_.names().element(node);
  if (handle != no_handle && is_loose(handle)) loose_ends_.push_back(handle);
}

void Editor::remove_loose_ends() {
  if (loose_ends_.empty()) return;
  std::vector<Handle> nodes = std::exchange(loose_ends_, {});
  std::ranges::sort(nodes, {}, [&](Handle handle) { return collection_.sequence(handle); });
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  for (const Handle node : nodes) remove(node);
}

}  // namespace dynsub::engine
