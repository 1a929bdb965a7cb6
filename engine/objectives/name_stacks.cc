#include "engine/objectives/name_stacks.h"

namespace dynsub::engine {

std::size_t NameStacks::count_unset(std::span<const Name> names, std::size_t length) const {
  const std::uint32_t end = ends_[length];
  if (end == 0) return names.size();
  std::size_t count = 0;
  if (array_.size() >= names_.bound()) {
    for (const Name name : names) count += array_[index(name)] >= end ? 1U : 0U;
  } else {
    for (const Name name : names) count += top(name) >= end ? 1U : 0U;
  }
  return count;
}

void NameStacks::set(Name name, double value) {
  steps_.push_back({name, top(name), value});
  set_top(name, static_cast<std::uint32_t>(steps_.size() - 1));
}

void NameStacks::set_unset(std::span<const Name> names, double value) {
  if (array_.size() < names_.bound()) {
    for (const Name name : names) {
      if (top(name) == none) set(name, value);
    }
    return;
  }
  // Whether a name is new cannot be predicted, so each writes a step and only the new ones keep it.
  auto next = static_cast<std::uint32_t>(steps_.size());
  steps_.resize(steps_.size() + names.size());
  for (const Name name : names) {
    std::uint32_t& top = array_[index(name)];
    steps_[next] = {name, none, value};
    const std::uint32_t is_new = top == none ? 1 : 0;
    top = std::min(top, next);
    next += is_new;
  }
  steps_.resize(next);
}

void NameStacks::end_element() {
  ends_.push_back(static_cast<std::uint32_t>(steps_.size()));
  constexpr std::size_t names_per_step = 64;
  if (array_.size() < names_.bound() && steps_.size() * names_per_step >= names_.bound()) {
    widen_array();
  }
}

void NameStacks::truncate(std::size_t length) {
  for (; steps_.size() > ends_[length]; steps_.pop_back()) {
    set_top(steps_.back().name, steps_.back().below);
  }
  ends_.resize(length + 1);
}

void NameStacks::set_top(Name name, std::uint32_t step) {
  if (index(name) < array_.size()) {
    array_[index(name)] = step;
  } else if (step == none) {
    map_.erase(name);
  } else {
    map_[name] = step;
  }
}

void NameStacks::widen_array() {
  array_.resize(names_.bound() + names_.bound() / 4, none);
  for (const auto& [name, step] : map_) array_[index(name)] = step;
  map_ = {};
}

}  // namespace dynsub::engine
