#pragma once

#include <vector>

#include "engine/algorithms/context.h"
#include "engine/algorithms/parts/chain.h"

namespace dynsub::test {

/// A ground set with no algorithm, for testing the parts that algorithms are made of.
struct Workbench {
  explicit Workbench(const Problem& problem) : context(collection, problem) {}

  engine::Slot add(const Element& element) {
    const engine::Slot slot = context.add(collection.add(element, ++collection.log.sequence));
    if (!element.given) context.set_singleton(slot, engine::Chain(context).gain(slot));
    return slot;
  }

  void remove(engine::Slot slot) {
    const engine::Handle handle = context.ground.handle(slot);
    context.remove(slot);
    collection.remove(handle);
  }

  [[nodiscard]] engine::Slot find(std::string_view id) const {
    return context.ground.slot_of(collection.find(id));
  }

  template <class Slots>
  [[nodiscard]] std::vector<Element> read(const Slots& slots) const {
    std::vector<Element> elements;
    for (const engine::Slot slot : slots)
      collection.read(context.ground.handle(slot), elements.emplace_back());
    return elements;
  }

  engine::Collection collection;
  engine::Context context;
};

}  // namespace dynsub::test
