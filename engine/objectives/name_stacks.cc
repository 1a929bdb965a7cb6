#include "engine/objectives/name_stacks.h"

namespace dynsub::engine {

void NameStacks::set(Name name, double value) {
  steps_.push_back({name, tops_[name], value});
  tops_.set(name, static_cast<std::uint32_t>(steps_.size() - 1));
}

void NameStacks::end_element() {
  ends_.push_back(static_cast<std::uint32_t>(steps_.size()));
  tops_.reserve(steps_.size(), names_.bound());
}

void NameStacks::truncate(std::size_t length) {
  for (; steps_.size() > ends_[length]; steps_.pop_back()) {
    tops_.set(steps_.back().name, steps_.back().below);
  }
  ends_.resize(length + 1);
}

}  // namespace dynsub::engine
