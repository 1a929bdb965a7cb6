#include "engine/ground/collection.h"

#include <algorithm>

#include "engine/base/invariant.h"

namespace dynsub::engine {

template <class Visit>
void GroundSet::for_each_name(Slot slot, Visit visit) const {
  for (const Name item : items(slot)) visit(item);
  for (const Name name : {id(slot), group(slot), ends(slot)[0], ends(slot)[1]}) {
    if (name != no_name) visit(name);
  }
}

GroundSet::~GroundSet() {
  for (const Record& record : records_) {
    if (record.item_count > NameLists::longest_pooled)
      lists_.release(record.items, record.item_count);
  }
}

ItemList GroundSet::items_of(const Element& element) {
  lister_.assign(element.items);
  return lister_.list();
}

Slot GroundSet::add(const Element& element, ItemList items, Sequence sequence) {
  if (free_.empty()) {
    free_.push_back(Slot(records_.size()));
    records_.emplace_back();
  }
  const Slot slot = free_.back();
  free_.pop_back();

  Record& added = records_[index(slot)];
  added.sequence = sequence;
  added.score = element.score;
  added.id = names_.acquire(element.id);
  names_.set_element(added.id, slot);

  const bool weighted = !items.weights.empty();
  if (weighted || !element.vector.empty() || element.group || element.ends || element.expires ||
      !element.data.empty() || element.size || element.given) {
    if (extras_.size() <= index(slot)) extras_.resize(index(slot) + 1);
    Extras& more = *(extras_[index(slot)] = std::make_unique<Extras>());
    more.vector = element.vector;
    if (element.group) more.group = names_.acquire(*element.group);
    if (element.ends) {
      more.ends = {names_.acquire((*element.ends)[0]), names_.acquire((*element.ends)[1])};
    }
    more.expires = element.expires;
    more.own_score = element.score;
    more.data = element.data;
    more.has_size = element.size.has_value();
    more.size = element.size.value_or(0);
    more.is_given = element.given;
    if (element.given) given_.emplace(sequence, slot);
    if (element.expires) schedule_.emplace(std::pair(*element.expires, sequence), slot);
  }
  intern_items(items, slot);
  item_count_ += added.item_count;

  added.previous = newest_;
  (newest_ == no_slot ? oldest_ : records_[index(newest_)].next) = slot;
  newest_ = slot;
  return slot;
}

void GroundSet::intern_items(ItemList items, Slot slot) {
  if (items.names.empty()) return;
  if (interned_.size() < items.names.size()) interned_.resize(items.names.size());
  std::span<Name> names = std::span(interned_).first(items.names.size());
  std::vector<double> weights(items.weights.begin(), items.weights.end());
  for (double& weight : weights) weight += 0.0;  // No minus zero.
  if (names_.acquire_all(items.names, names)) names = merge_repeats(names, weights);
  if (!weights.empty()) extras_[index(slot)]->weights = std::move(weights);
  Record& record = records_[index(slot)];
  record.items = lists_.keep(names);
  record.item_count = static_cast<std::uint32_t>(names.size());
}

std::span<Name> GroundSet::merge_repeats(std::span<Name> names, std::vector<double>& weights) {
  std::uint32_t count = 0;
  for (std::size_t i = 0; i < names.size(); ++i) {
    // The scratch word is the name's place in the merged list if it is in it, and stale otherwise.
    std::uint32_t& place = names_.scratch(names[i]);
    const bool is_repeat = place < count && names[place] == names[i];
    if (is_repeat) {
      names_.release(names[i]);
    } else {
      place = count++;
      names[place] = names[i];
    }
    if (!weights.empty())
      weights[place] = is_repeat ? std::max(weights[place], weights[i]) : weights[i];
  }
  if (!weights.empty()) weights.resize(count);
  return names.first(count);
}

void GroundSet::remove(Slot slot) {
  Record& removed = records_[index(slot)];
  (removed.previous == no_slot ? oldest_ : records_[index(removed.previous)].next) = removed.next;
  (removed.next == no_slot ? newest_ : records_[index(removed.next)].previous) = removed.previous;
  if (const auto time = expires(slot)) schedule_.erase({*time, removed.sequence});
  if (is_given(slot)) given_.erase(removed.sequence);
  names_.set_element(removed.id, no_slot);
  for_each_name(slot, [&](Name name) { names_.release(name); });
  item_count_ -= removed.item_count;
  lists_.release(removed.items, removed.item_count);
  removed = {};
  if (has_extras(slot)) extras_[index(slot)].reset();
  if (index(slot) < views_.size()) views_[index(slot)].reset();
  free_.push_back(slot);
}

void GroundSet::read(Slot slot, Element& out) const {
  out.id = id_text(slot);
  out.items.resize(items(slot).size());
  auto item = out.items.begin();
  for_each_item(slot, [&](Name name, double weight) {
    item->name = names_.text(name);
    item++->weight = weight;
  });
  const Extras& more = extras(slot);
  out.vector = more.vector;
  out.score = has_extras(slot) ? more.own_score : score(slot);
  out.group.reset();
  if (more.group != no_name) out.group = names_.text(more.group);
  out.ends.reset();
  if (more.ends[0] != no_name) {
    out.ends = {std::string(names_.text(more.ends[0])), std::string(names_.text(more.ends[1]))};
  }
  out.expires = more.expires;
  out.data = more.data;
  out.size = more.has_size ? std::optional(more.size) : std::nullopt;
  out.given = more.is_given;
}

std::optional<Element> GroundSet::get(std::string_view id) const {
  const Slot slot = find(id);
  if (slot == no_slot) return std::nullopt;
  Element element;
  read(slot, element);
  return element;
}

void GroundSet::for_each_element(const std::function<void(const Element&)>& visit) const {
  Element element;
  for (Slot slot = oldest_; slot != no_slot; slot = next(slot)) {
    read(slot, element);
    visit(element);
  }
}

void GroundSet::raise_score(Slot slot, double more) { records_[index(slot)].score += more; }

const Element& GroundSet::view(Slot slot) const {
  if (views_.size() <= index(slot)) views_.resize(bound());
  std::unique_ptr<Element>& view = views_[index(slot)];
  if (!view) read(slot, *(view = std::make_unique<Element>()));
  return *view;
}

std::vector<const Element*> GroundSet::views(std::span<const Slot> slots) const {
  std::vector<const Element*> elements;
  elements.reserve(slots.size() + 1);
  for (const Slot slot : slots) elements.push_back(&view(slot));
  return elements;
}

Slot GroundSet::find(const Names::Key& id) const {
  const Name name = names_.find(id);
  return name == no_name ? no_slot : names_.element(name);
}

std::vector<Slot> GroundSet::slots(Sequence after) const {
  std::vector<Slot> result;
  for (Slot slot = newest_; slot != no_slot && sequence(slot) > after;
       slot = record(slot).previous) {
    result.push_back(slot);
  }
  std::ranges::reverse(result);
  return result;
}

void GroundSet::sort_by_insertion(std::span<Slot> slots) const {
  std::ranges::sort(slots, {}, [&](Slot slot) { return sequence(slot); });
}

bool GroundSet::is_mostly_vacant(bool has_vectors) const {
  // A move costs as much as all that is live, items included, so it waits for that many vacancies.
  // A few megabytes are not worth it. Objectives keep far more for a slot that has a vector.
  const std::size_t harmless = has_vectors ? 4096 : 65'536;
  const std::size_t vacant =
      free_.size() + names_.bound() - names_.size() + lists_.spare_bytes() / sizeof(Record);
  return vacant > harmless + 3 * (size() + names_.size()) + item_count_ / 4;
}

void GroundSet::check_invariants() const {
  const std::vector<Slot> live = slots();
  invariant(live.size() == size(), "the insertion order links every live element");
  std::vector<std::size_t> users(names_.bound());
  std::size_t scheduled = 0;
  Slot previous = no_slot;
  for (const Slot slot : live) {
    invariant(next(previous) == slot, "the insertion order is the same in both directions");
    invariant(previous == no_slot || sequence(previous) < sequence(slot), "sequences ascend");
    invariant(find(id_text(slot)) == slot, "an id leads to its element");
    for_each_name(slot, [&](Name name) { ++users[index(name)]; });
    if (expires(slot)) ++scheduled;
    previous = slot;
  }
  invariant(scheduled == schedule_.size(), "the schedule holds the elements that expire");
  for (std::size_t i = 0; i < users.size(); ++i) {
    invariant(users[i] == names_.users(Name(i)), "a name is kept exactly while it is used");
  }
}

}  // namespace dynsub::engine
