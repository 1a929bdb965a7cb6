#include "engine/ground/collection.h"

#include <algorithm>

#include "engine/base/invariant.h"
#include "engine/numeric/sketch.h"

namespace dynsub::engine {

using Ends = std::optional<std::array<std::string, 2>>;

template <class Visit>
void Collection::for_each_name(Handle handle, Visit visit) const {
  for (const Name item : items(handle)) visit(item);
  visit(id(handle));
  const auto one = [&](Name name) { name == no_name ? void() : void(visit(name)); };
  const Overloaded in{one, [&](std::array<Name, 2> two) { std::ranges::for_each(two, one); },
                      [](const auto& /*no_text*/) {}};
  std::apply([&](const auto&... column) { (in(column[handle]), ...); }, columns_);
}

Collection::~Collection() {
  for (std::size_t i = 0; i < bound(); ++i) {
    const Record& record = records_[Handle(i)];
    if (record.item_count > NameLists::longest_pooled)
      lists_.release(record.items, record.item_count);
  }
}

Handle Collection::add(const Element& element, Sequence sequence, const void* borrowed) {
  lister_.assign(element.items);
  return add(element, lister_.list(), sequence, borrowed);
}

Handle Collection::add(const Element& element, ItemList items, Sequence sequence,
                       const void* borrowed) {
  const Name id = names_.acquire(element.id);
  std::vector<double> weights;
  const std::span<Name> names = intern_items(items, weights);
  const Handle handle =
      records_.add(sequence, {lists_.keep(names), static_cast<std::uint32_t>(names.size()), id});
  names_.set_element(id, handle);
  item_count_ += names.size();
  if (!weights.empty()) weights_.set(handle, std::move(weights));

  const Overloaded keep{
      [&](auto& column, const std::vector<float>& vector) {
        log.dimensions = vector.size();
        borrowed == nullptr ? column.set(handle, vector) : borrowed_.set(handle, borrowed);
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
        keep(std::get<FieldColumn<Member>>(columns_), value);
      });
  if (element.expires) schedule_.emplace(std::pair(*element.expires, sequence), handle);
  return handle;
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

void Collection::remove(Handle handle) {
  if (const auto time = field<&Element::expires>(handle))
    schedule_.erase({*time, sequence(handle)});
  names_.set_element(id(handle), no_handle);
  for_each_name(handle, [&](Name name) { names_.release(name); });
  item_count_ -= records_[handle].item_count;
  lists_.release(records_[handle].items, records_[handle].item_count);
  const auto clear = [&](auto&... column) { (column.clear(handle), ...); };
  std::apply(clear, columns_);
  clear(weights_, borrowed_, for_user_code_);
  records_.remove(handle);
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

void Collection::read(Handle handle, Element& out) const {
  out.id = id_text(handle);
  out.items.resize(items(handle).size());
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
      []<class Value>(const Value& held, Value& value) { value = held; }};
  for_each_field(
      out, [&]<auto Member>(Field<Member>, auto& value) { copy(field<Member>(handle), value); });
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
  Handle previous = no_handle;
  for (const Handle handle : live) {
    invariant(records_.next(previous) == handle, "the order is the same in both directions");
    invariant(previous == no_handle || sequence(previous) < sequence(handle), "sequences ascend");
    invariant(find(id_text(handle)) == handle, "an id leads to its element");
    for_each_name(handle, [&](Name name) { ++users[index(name)]; });
    if (field<&Element::expires>(handle)) ++scheduled;
    previous = handle;
  }
  invariant(scheduled == schedule_.size(), "the schedule holds the elements that expire");
  for (std::size_t i = 0; i < users.size(); ++i) {
    invariant(users[i] == names_.users(Name(i)), "a name is kept exactly while it is used");
  }
}

}  // namespace dynsub::engine
