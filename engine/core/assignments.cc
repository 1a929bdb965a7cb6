#include "engine/core/assignments.h"

#include <vector>

#include "engine/algorithms/exemplars/floors.h"

namespace dynsub::engine {
namespace {

std::vector<Served> serve_by_comparing(const Context& context, std::span<const Slot> slots,
                                       std::span<const Slot> chosen,
                                       const std::vector<std::size_t>& places,
                                       const Monitor& monitor) {
  Workers workers(context.resources.threads, monitor);
  workers.monitor.report("assigning", 0, slots.size());
  Points points(similarity_of(context.problem.objective), context.ground.collection());
  points.resize(context.ground.bound());
  for (const Slot slot : slots) points.set(slot, context.ground.handle(slot));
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

Assignments assign(const Context& context, std::span<const Slot> chosen, const Monitor& monitor,
                   const std::function<std::optional<Served>(Slot)>& served) {
  require_similarity(context.problem);
  const View& ground = context.ground;
  Assignments assignments;
  std::vector<std::size_t> places(ground.bound());
  for (const Slot slot : chosen) {
    places[index(slot)] = assignments.chosen.size();
    assignments.chosen.emplace_back(ground.id_text(slot));
  }
  const std::vector<Slot> slots = ground.slots();
  const bool is_known = served && (slots.empty() || served(slots.front()));
  const std::vector<Served> found =
      is_known ? std::vector<Served>()
               : serve_by_comparing(context, slots, chosen, places, monitor);
  assignments.counts.resize(chosen.size());
  assignments.weights.resize(chosen.size());
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const auto [by, similarity] = is_known ? served(slots[i]).value() : found[i];
    assignments.ids.emplace_back(ground.id_text(slots[i]));
    assignments.exemplars.push_back(by == no_slot ? Assignments::none : places[index(by)]);
    assignments.similarities.push_back(by == no_slot ? 0 : similarity);
    if (by == no_slot) continue;
    ++assignments.counts[places[index(by)]];
    assignments.weights[places[index(by)]] += context.weight(slots[i]);
  }
  return assignments;
}

}  // namespace dynsub::engine
