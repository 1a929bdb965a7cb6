#include "engine/ground/collection.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/invariant.h"
#include "engine/numeric/sketch.h"

namespace dynsub::engine {

using Ends = std::optional<std::array<std::string, 2>>;

constexpr Parts every_part = ~Parts{0};

template <class Visit>
void Collection::for_each_name(Handle handle, Parts parts, Visit visit) const {
  if ((parts & part_items) != 0) std::ranges::for_each(items(handle), visit);
  const auto one = [&](Name name) { name == no_name ? void() : void(visit(name)); };
  const Overloaded in{one, [&](std::array<Name, 2> two) { std::ranges::for_each(two, one); },
                      [&](const std::vector<Name>& list) { std::ranges::for_each(list, one); },
                      [](const auto& /*no_text*/) {}};
  const auto in_field = [&]<auto Member>(Field<Member> /*field*/) {
    if ((parts & engine::parts<Member>) != 0) in(field<Member>(handle));
  };
  std::apply([&](const auto&... each) { (in_field(each), ...); }, element_fields);
}

Collection::~Collection() {
  for (std::size_t i = 0; i < bound(); ++i) lists_.clear(Handle(i), records_[Handle(i)]);
}

std::unique_ptr<Collection> Collection::copy(Monitor monitor, bool borrows) const {
  auto fresh = std::make_unique<Collection>();
  Element element;
  Origin origin;
  ItemLister lister;
  for (const Handle handle : handles()) {
    monitor.count();
    read(handle, element);
    read(handle, origin);
    lister.assign(element.items);
    fresh->restore(element, lister.list(), origin, borrows ? numbers(handle) : nullptr);
  }
  fresh->log = log;
  return fresh;
}

void Collection::keep_sketches() {
  if (sketches_) return;
  sketches_ = std::make_unique<Sketches>();
  for (const Handle handle : handles()) {
    if (!vector(handle).empty()) sketches_->set(handle, vector(handle));
  }
}

Handle Collection::add(const Element& element, Sequence sequence, const void* borrowed) {
  lister_.assign(element.items);
  return add(element, lister_.list(), sequence, borrowed);
}

Handle Collection::add(const Element& element, ItemList items, Sequence sequence,
                       const void* borrowed) {
  const Name id = names_.acquire(element.id);
  const Handle handle = records_.add(sequence, {.id = id});
  names_.set_element(id, handle);
  keep_items(handle, items);
  keep_fields(handle, element, every_part, borrowed);
  return handle;
}

Handle Collection::restore(const Element& element, ItemList items, const Origin& origin,
                           const void* borrowed) {
  const Handle handle = add(element, items, origin.identity, borrowed);
  if (origin.version > origin.identity) set_version(handle, origin.version);
  set_made_by_links(handle, origin.is_made_by_links);
  invariant(origin.ties.empty() || origin.ties.size() == this->items(handle).size(),
            "each item has its tie");
  for (std::size_t i = 0; i < origin.ties.size(); ++i)
    set_tie({id(handle), this->items(handle)[i]}, origin.ties[i]);
  return handle;
}

void Collection::keep_items(Handle handle, ItemList items) {
  std::vector<double> weights;
  const std::span<Name> names = intern_items(items, weights);
  Extent extent{names.size(), 0, std::reduce(weights.begin(), weights.end())};
  for (const Names::Key& name : items.names) extent.bytes += name.text.size();
  largest_.include(extent);
  item_count_ += names.size();
  lists_.fill(handle, records_[handle], names, std::move(weights));
}

void Collection::keep_fields(Handle handle, const Element& element, Parts wanted,
                             const void* borrowed) {
  const Overloaded keep{
      [&](auto& column, const std::vector<float>& vector) {
        log.dimensions = vector.size();
        borrowed == nullptr ? column.set(handle, vector) : borrowed_.set(handle, borrowed);
        if (sketches_) sketches_->set(handle, vector);
      },
      [&](auto& column, const std::vector<std::string>& texts) {
        std::vector<Name> list(texts.size());
        std::ranges::transform(texts, list.begin(),
                               [&](const std::string& text) { return names_.acquire(text); });
        column.set(handle, std::move(list));
      },
      [&](auto& column, const std::optional<std::string>& text) {
        column.set(handle, names_.acquire(text.value()));
      },
      [&](auto& column, const Ends& texts) {
        column.set(handle, {names_.acquire(texts.value()[0]), names_.acquire(texts.value()[1])});
      },
      [&](auto& column, const auto& value) { column.set(handle, value); }};
  for_each_set_field(
      element, [&]<auto Member>(Field<Member>, const auto& value) {
        if ((wanted & parts<Member>) != 0) keep(std::get<FieldColumn<Member>>(columns_), value);
      });
  if (element.expires && (wanted & parts<&Element::expires>) != 0)
    schedule_.emplace(std::pair(*element.expires, sequence(handle)), handle);
  largest_score_ = std::max(largest_score_, std::abs(element.score));
}

// A name that is repeated counts once, with its largest weight.
std::span<Name> Collection::intern_items(ItemList items, std::vector<double>& weights) {
  if (interned_.size() < items.names.size()) interned_.resize(items.names.size());
  const std::span<Name> names = std::span(interned_).first(items.names.size());
  weights.assign(items.weights.begin(), items.weights.end());
  for (double& weight : weights) weight += 0.0;  // No minus zero.
  if (!names_.acquire_all(items.names, names)) return names;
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

void Collection::release_parts(Handle handle, Parts gone) {
  if (const auto time = field<&Element::expires>(handle);
      time && (gone & parts<&Element::expires>) != 0)
    schedule_.erase({*time, sequence(handle)});
  for_each_name(handle, gone, [&](Name name) { names_.release(name); });
  if ((gone & part_items) != 0) {
    item_count_ -= records_[handle].size;
    lists_.clear(handle, records_[handle]);
  }
  const auto clear = [&]<auto Member>(Field<Member> /*field*/) {
    if ((gone & parts<Member>) != 0) std::get<FieldColumn<Member>>(columns_).clear(handle);
  };
  std::apply([&](const auto&... each) { (clear(each), ...); }, element_fields);
  if ((gone & parts<&Element::vector>) != 0) borrowed_.clear(handle);
  for_user_code_.clear(handle);
}

void Collection::remove(Handle handle) {
  release_parts(handle, every_part);
  names_.set_element(id(handle), no_handle);
  names_.release(id(handle));
  const auto clear = [&](auto&... column) { (column.clear(handle), ...); };
  clear(versions_, vector_updates_, made_by_links_);
  records_.remove(handle);
}

Parts Collection::differences(Handle handle, const Element& element, Parts among) {
  Parts found = 0;
  read(handle, compared_, among & ~part_items);
  for_each_field(element, [&](const auto& field, const auto& value) {
    if (value != compared_.*field.member) found |= part_of(field) & among;
  });
  if ((among & part_items) == 0) return found;

  lister_.assign(element.items);
  std::vector<double> new_weights;
  const std::span<const Name> names = intern_items(lister_.list(), new_weights);
  const std::span<const Name> old = items(handle);
  const auto weight = [](std::span<const double> all, std::size_t i) {
    return all.empty() ? 1 : all[i];
  };
  for (std::uint32_t i = 0; i < old.size(); ++i) names_.scratch(old[i]) = i;
  if (names.size() != old.size()) found |= part_items;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::uint32_t at = names_.scratch(names[i]);
    if (at >= old.size() || old[at] != names[i] ||
        weight(weights(handle), at) != weight(new_weights, i))
      found |= part_items;
    names_.release(names[i]);
  }
  return found;
}

void Collection::overwrite(Handle handle, const Element& element, Parts replaced) {
  release_parts(handle, replaced);
  if ((replaced & part_items) != 0) {
    lister_.assign(element.items);
    keep_items(handle, lister_.list());
  }
  keep_fields(handle, element, replaced);
  if ((replaced & parts<&Element::vector>) != 0) vector_updates_.set(handle, log.sequence);
}

void Collection::apply(Handle handle, const ItemChange& change) {
  lists_.apply(handle, records_[handle], change);
  for_user_code_.clear(handle);
  if (change.after) largest_.add(names_.text(change.item).size(), *change.after);
  if (!change.before) {
    names_.acquire(change.item);
    ++item_count_;
  } else if (!change.after) {
    names_.release(change.item);
    --item_count_;
  }
}

Extent Collection::extent(Handle handle) const {
  Extent extent{.total = std::abs(field<&Element::score>(handle))};
  for (const Name item : items(handle))
    extent.add(names_.text(item).size(),
               weights(handle).empty() ? 1 : weights(handle)[extent.items]);
  return extent;
}

Extent Collection::largest_extent(bool exact) const {
  if (exact) {
    largest_ = {};
    largest_score_ = 0;
    for (const Handle handle : handles()) largest_.include(extent(handle));
  }
  return {largest_.items, largest_.bytes, largest_.total + largest_score_};
}

void Collection::read(Handle handle, Origin& out) const {
  out.identity = sequence(handle);
  out.version = version(handle);
  out.is_made_by_links = is_made_by_links(handle);
  out.ties.clear();
  if (links_.outgoing(id(handle)) == 0) return;
  for (const Name item : items(handle)) out.ties.push_back(links_.find({id(handle), item}));
}

const void* Collection::numbers(Handle handle) const {
  return borrowed_[handle] != nullptr ? borrowed_[handle] : field<&Element::vector>(handle).data();
}

std::span<const float> Collection::vector(Handle handle, std::vector<float>* scratch) const {
  const void* const borrowed = borrowed_[handle];
  if (borrowed == nullptr) return field<&Element::vector>(handle);
  if (type_ == NumberType::float32) return {static_cast<const float*>(borrowed), log.dimensions};
  invariant(scratch != nullptr, "only floats are read in place");
  scratch->resize(log.dimensions);
  widen(borrowed, type_, *scratch);
  return *scratch;
}

void Collection::read(Handle handle, Element& out, Parts wanted) const {
  out.id = id_text(handle);
  out.items.resize((wanted & part_items) != 0 ? items(handle).size() : 0);
  for (std::size_t i = 0; Item & item : out.items) {
    item.weight = weights(handle).empty() ? 1 : weights(handle)[i];
    item.name = names_.text(items(handle)[i++]);
  }
  const auto text = [&](Name name) { return std::string(names_.text(name)); };
  const Overloaded copy{
      [&](const std::vector<float>& /*own*/, std::vector<float>& value) {
        const std::span<const float> entries = vector(handle, &value);
        if (entries.empty() || entries.data() != value.data())
          value.assign(entries.begin(), entries.end());
      },
      [&](Name name, std::optional<std::string>& value) {
        name == no_name ? value.reset() : void(value = text(name));
      },
      [&](std::array<Name, 2> two, Ends& value) {
        two[0] == no_name ? value.reset() : void(value = std::array{text(two[0]), text(two[1])});
      },
      [&](const std::vector<Name>& list, std::vector<std::string>& value) {
        value.resize(list.size());
        std::ranges::transform(list, value.begin(), text);
      },
      []<class Value>(const Value& held, Value& value) { value = held; }};
  for_each_field(
      out, [&]<auto Member>(Field<Member>, auto& value) {
        (wanted & parts<Member>) != 0 ? copy(field<Member>(handle), value) : unset(value);
      });
}

std::optional<Element> Collection::get(std::string_view id) const {
  const Handle handle = find(id);
  if (handle == no_handle) return std::nullopt;
  Element element;
  read(handle, element);
  return element;
}

void Collection::for_each_element(const std::function<void(const Element&)>& visit) const {
  Element element;
  for (Handle handle = oldest(); handle != no_handle; handle = records_.next(handle)) {
    read(handle, element);
    visit(element);
  }
}

const Element& Collection::element(Handle handle) const {
  if (!for_user_code_[handle])
    for_user_code_.set(handle, std::make_shared<Element>(get(id_text(handle)).value()));
  return *for_user_code_[handle];
}

Handle Collection::find(std::string_view id) const {
  const Name name = names_.find(id);
  return name == no_name ? no_handle : names_.element(name);
}

bool Collection::is_mostly_vacant() const {
  // A move costs as much as all that is live, items included, so it waits for that many vacancies.
  // A few megabytes are not worth it. Objectives keep far more for an element that has a vector.
  constexpr std::size_t bytes_per_vacancy = 48;
  const std::size_t harmless = log.dimensions > 0 ? 4096 : 65'536;
  const std::size_t vacant =
      bound() - size() + names_.bound() - names_.size() + lists_.spare_bytes() / bytes_per_vacancy;
  return vacant > harmless + 3 * (size() + names_.size()) + item_count_ / 4;
}

void Collection::check_invariants() const {
  const std::vector<Handle> live = handles();
  invariant(live.size() == size(), "the insertion order links every live element");
  std::vector<std::size_t> users(names_.bound());
  std::size_t scheduled = 0;
  std::size_t links = 0;
  Handle previous = no_handle;
  for (const Handle handle : live) {
    invariant(records_.next(previous) == handle, "the order is the same in both directions");
    invariant(previous == no_handle || sequence(previous) < sequence(handle), "sequences ascend");
    invariant(find(id_text(handle)) == handle, "an id leads to its element");
    for_each_name(handle, every_part, [&](Name name) { ++users[index(name)]; });
    ++users[index(id(handle))];
    std::size_t outgoing = 0;
    for (const Name item : items(handle))
      outgoing += links_.find({id(handle), item}).is_link ? 1U : 0U;
    invariant(outgoing == links_.outgoing(id(handle)), "an element's links are among its items");
    invariant(!is_made_by_links(handle) || links_.touches(id(handle)),
              "a node goes with its last link");
    links += outgoing;
    if (field<&Element::expires>(handle)) ++scheduled;
    previous = handle;
  }
  invariant(links == links_.size(), "a link begins at a live element");
  invariant(scheduled == schedule_.size(), "the schedule holds the elements that expire");
  for (std::size_t i = 0; i < users.size(); ++i) {
    invariant(users[i] == names_.users(Name(i)), "a name is kept exactly while it is used");
  }
}

}  // namespace dynsub::engine
