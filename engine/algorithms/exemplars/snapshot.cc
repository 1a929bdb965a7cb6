#include "engine/algorithms/exemplars/snapshot.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {
namespace {

std::vector<Slot> exemplar_rows(const Clusters& clusters, std::span<const Slot> slots) {
  std::vector<Slot> rows;
  for (std::size_t row = 0; row < slots.size(); ++row) {
    if (clusters.is_exemplar(slots[row])) rows.push_back(Slot(row));
  }
  return rows;
}

std::vector<float> floors_by_row(const Clusters& clusters, std::span<const Slot> slots,
                                 Snapshot::Role role) {
  std::vector<float> floors(slots.size());
  std::ranges::transform(slots, floors.begin(), [&](Slot slot) {
    return role == Snapshot::Role::given ? clusters.standing(slot).best : clusters.floor(slot);
  });
  return floors;
}

Context& filled_with(Context& context, std::span<const Handle> handles) {
  context.add_all(handles);
  return context;
}

}  // namespace

Snapshot::Snapshot(const Context& live, const Clusters& clusters, Monitor monitor, Role role)
    : slots_(live.ground.slots()),
      exemplars_(exemplar_rows(clusters, slots_)),
      context_(live.ground.collection(), live.problem, {.threads = live.resources.threads}),
      catalogue_(filled_with(context_, live.ground.handles(slots_)), std::move(monitor),
                 floors_by_row(clusters, slots_, role),
                 std::span(exemplars_).first(role == Role::given ? exemplars_.size() : 0)) {}

std::vector<Slot> Snapshot::slots_of(std::span<const Slot> rows) const {
  std::vector<Slot> slots(rows.size());
  std::ranges::transform(rows, slots.begin(), [&](Slot row) { return slot_of(row); });
  return slots;
}

void Snapshot::charge(Context& live) const {
  live.counters.queries += context_.counters.queries;
  live.steps += context_.steps;
}

}  // namespace dynsub::engine
