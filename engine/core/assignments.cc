#include "engine/core/assignments.h"

#include <vector>

#include "engine/algorithms/exemplars/floors.h"

namespace dynsub::engine {
namespace {

std::vector<Served> serve_by_comparing(const Context& context, std::span<const Slot> slots,
                                       std::span<const Slot> chosen,
                                       const std::vector<std::size_t>& places,
                                       const StageProgress& progress) {
  Workers workers(context.resources.threads, progress);
  workers.tell("assigning", 0, slots.size());
  Points points(similarity_of(context.problem.objective));
  points.resize(context.ground.bound(),
                slots.empty() ? 0 : context.ground.vector(slots.front()).size());
  for (const Slot slot : slots) points.set(slot, context.ground.vector(slot).data());
  const auto place_of = [&](Slot slot) -> std::uint64_t { return places[index(slot)]; };
  Floors floors(points);
  for (const auto& entry : context.ground.given()) floors.add_given(entry.second);
  floors.renew(slots, place_of, workers);
  std::vector<Served> served;
  for (const BestTwo& two :
       find_best_two(points, Panel(points, Precision::bytes, chosen), slots, place_of, workers)) {
    served.push_back(two.best > floors.of(slots[served.size()]) ? Served{two.best_by, two.best}
                                                                : Served());
  }
  return served;
}

}  // namespace

void require_similarity(const Problem& problem) {
  if (payload_of(problem.objective) == Payload::vector) return;
  throw Error(ErrorCode::invalid_problem, "assignments need an objective with a similarity, and " +
                                              problem.objective.name + " has none");
}

Assignments assign(const Context& context, std::span<const Slot> chosen,
                   const StageProgress& progress, const Algorithm* algorithm) {
  require_similarity(context.problem);
  const GroundSet& ground = context.ground;
  Assignments assignments;
  std::vector<std::size_t> places(ground.bound());
  for (const Slot slot : chosen) {
    places[index(slot)] = assignments.chosen.size();
    assignments.chosen.emplace_back(ground.id_text(slot));
  }
  const std::vector<Slot> slots = ground.slots();
  std::vector<Served> served;
  for (std::size_t i = 0; algorithm != nullptr && i < slots.size(); ++i) {
    if (const auto kept = algorithm->served(slots[i])) served.push_back(*kept);
  }
  if (served.empty()) served = serve_by_comparing(context, slots, chosen, places, progress);
  for (std::size_t i = 0; i < slots.size(); ++i) {
    add_assignment(assignments, ground.id_text(slots[i]),
                   served[i].by == no_slot ? Assignments::none : places[index(served[i].by)],
                   served[i].similarity);
  }
  return assignments;
}

void add_assignment(Assignments& assignments, std::string_view id, std::size_t place,
                    float similarity) {
  assignments.ids.emplace_back(id);
  assignments.exemplars.push_back(place);
  assignments.similarities.push_back(place == Assignments::none ? 0 : similarity);
  assignments.counts.resize(assignments.chosen.size());
  if (place != Assignments::none) ++assignments.counts[place];
}

}  // namespace dynsub::engine
