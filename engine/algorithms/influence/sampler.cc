#include "engine/algorithms/influence/sampler.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <string>
#include <utility>

#include "engine/algorithms/bounds/tighten.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/base/memory.h"
#include "engine/base/text.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

Sampler::Sampler(Context& context, bool keeps_checks, std::size_t memory_bytes)
    : oracles(dynamic_cast<SampleOracles&>(*context.oracles)),
      context_(context),
      keeps_checks_(keeps_checks),
      memory_bytes_(memory_bytes),
      error_(accepted_error_of(context.problem.objective)) {}

// It depends on the problem and the graph, and never on the machine, since results depend on it.
// It allows for samples of two thousand nodes each, and for a few of any size.
std::size_t Sampler::usual_load() const {
  return std::max(static_cast<std::size_t>(2048 * hits_needed()), 32 * context_.ground.size());
}

// At this level there are about 8 to 16 samples.
int Sampler::first_level() const {
  return 4 - static_cast<int>(std::bit_width(context_.ground.size()));
}

void Sampler::take_graph() {
  const std::vector<Slot> nodes = context_.ground.slots();
  for (const Slot node : nodes) oracles.cascade.add_node(node);
  for (const Slot node : nodes) {
    context_.monitor.count();
    oracles.cascade.add_arcs(node, [](const Cascade::Change& /*change*/) {});
  }
}

void Sampler::solve_on_enough(absl::FunctionRef<std::vector<Slot>()> solve) {
  const Monitor& monitor = context_.monitor;
  if (oracles.cascade.size() < context_.ground.size()) take_graph();
  absl::Cleanup restore =
      [this, level = oracles.level(),
       choosing = std::exchange(oracles.choosing, oracles.choosing.blank()),
       checking = std::exchange(oracles.checking, oracles.checking.blank())]() mutable {
        oracles.choosing = std::move(choosing);
        oracles.checking = std::move(checking);
        oracles.set_level(level);
        measure_singletons();
      };
  for (const auto& entry : context_.ground.given()) set_part(entry.second, Samples::Part::given);
  draw(first_level(), monitor);
  if (!raise(surplus_for_any_seeds(), monitor)) measure_singletons();
  while (true) {
    const std::vector<Slot> seeds = solve();
    for (const Slot seed : seeds) set_part(seed, Samples::Part::chosen);
    if (!raise(surplus(seeds.size()), monitor)) break;
    for (const Slot seed : seeds) set_part(seed, Samples::Part::none);
  }
  std::move(restore).Cancel();
}

void Sampler::begin_at(int level, const Monitor& monitor) {
  take_graph();
  draw(level, monitor);
  measure_singletons();
}

void Sampler::draw(int level, const Monitor& monitor) {
  const std::vector<Slot> roots = context_.ground.slots();
  Workers workers(context_.resources.threads, monitor);
  oracles.set_level(level);
  oracles.choosing.raise(roots, level, workers);
  if (keeps_checks_) oracles.checking.raise(roots, level, workers);
  context_.sampled += oracles.choosing.load();
}

void Sampler::draw_anew(int level, const Monitor& monitor) {
  oracles.choosing.clear();
  oracles.checking.clear();
  draw(level, monitor);
}

void Sampler::measure_singleton(Slot node) {
  const double alone = oracles.weight() * static_cast<double>(oracles.items_read(node));
  context_.set_singleton(node, context_.ground.is_given(node) ? 0 : alone + context_.score(node));
}

void Sampler::measure_singletons() {
  for (const Slot node : context_.ground.slots()) measure_singleton(node);
}

double Sampler::surplus_for_any_seeds() const {
  return 4 * static_cast<double>(std::max<std::size_t>(oracles.choosing.size(), 1)) / hits_needed();
}

// Three things need samples. The count of those that are reached must have a small relative
// deviation. That is judged from the samples themselves, which takes a fair number. And each seed
// must be chosen on enough of them, or greedy would follow their noise.
double Sampler::surplus(std::size_t seeds) const {
  const auto all = static_cast<double>(std::max<std::size_t>(oracles.choosing.size(), 1));
  const auto count = static_cast<double>(seeds + context_.ground.given().size());
  // If no node seems worth its cost, that must not be for want of a sample that holds it.
  const double enough = seeds == 0 && context_.problem.costs
                            ? std::min(surplus_for_any_seeds(), 1 / oracles.weight())
                            : surplus_for_any_seeds();
  if (count == 0) return enough;
  const double reached =
      std::max(static_cast<double>(oracles.choosing.reached()), count / oracles.weight());
  const double variance = std::max(0.0, 1 - reached / all);
  return std::min(
      enough, reached / std::max(hits_needed() * variance, static_cast<double>(seeds) / error_));
}

bool Sampler::raise(double surplus, const Monitor& monitor) {
  if (surplus >= 1 || context_.ground.size() == 0 || !may_double()) return false;
  const double load = std::min(static_cast<double>(oracles.choosing.load()) / surplus,
                               static_cast<double>(usual_load()) / 2);
  require_memory(fmt::format("sampling the cascades of {} to an error of {}",
                             counted(context_.ground.size(), "node"), error_),
                 load * Samples::bytes_per_load * (keeps_checks_ ? 2 : 1), memory_bytes_);
  for (; surplus < 1 && may_double(); surplus *= 2) draw(oracles.level() + 1, monitor);
  measure_singletons();
  return true;
}

bool Sampler::lower(double surplus, const Monitor& monitor) {
  int level = oracles.level();
  for (; surplus >= 2; surplus /= 2) --level;
  if (level == oracles.level()) return false;
  draw_anew(level, monitor);
  measure_singletons();
  return true;
}

void Sampler::restart(const Monitor& monitor) {
  const int too_high = oracles.level();
  draw_anew(first_level(), monitor);
  while (oracles.level() + 1 < too_high && may_double()) draw(oracles.level() + 1, monitor);
  measure_singletons();
}

void Sampler::set_part(Slot node, Samples::Part part) {
  oracles.choosing.set_part(node, part);
  if (keeps_checks_) oracles.checking.set_part(node, part);
}

Estimate Sampler::estimate() const {
  return {.samples = oracles.choosing.size(),
          .weight = oracles.weight(),
          .nodes = context_.ground.size()};
}

std::vector<double> Sampler::check(std::span<const Slot> seeds, int more, Estimate& estimate,
                                   const Monitor& monitor) const {
  const Cascade& cascade = oracles.cascade;
  // A sample counts for the first seed in it. The given ones have the place 0, before all.
  std::vector<std::uint32_t> places(cascade.bound(), static_cast<std::uint32_t>(seeds.size() + 1));
  for (std::uint32_t i = 0; i < seeds.size(); ++i) places[index(seeds[i])] = i + 1;
  for (const auto& entry : context_.ground.given()) places[index(entry.second)] = 0;
  const std::uint32_t first_place = context_.ground.given().empty() ? 1 : 0;

  const std::vector<Slot> roots = context_.ground.slots();
  const std::size_t piece_size = Cascade::piece_size_for(roots.size());
  std::vector<std::vector<std::size_t>> counts(Workers::pieces(roots.size(), piece_size),
                                               std::vector<std::size_t>(seeds.size() + 2));
  const auto count_piece = [&](Piece piece) {
    constexpr SampleStream stream = SampleOracles::checking_stream;
    Cascade::Marks marks(cascade.bound());
    std::vector<Slot> nodes;
    for (const Slot root : std::span(roots).subspan(piece.begin, piece.size())) {
      for (std::uint64_t i = stream.count(cascade.key(root), oracles.level() + more); i-- > 0;) {
        std::uint32_t place = UINT32_MAX;
        cascade.draw(root, stream.key(cascade.key(root), i), marks, nodes, [&](Slot node) {
          return (place = std::min(place, places[index(node)])) == first_place;
        });
        ++counts[piece.number][place];
        for (const Slot node : nodes) marks[index(node)] = 0;
      }
    }
  };
  Workers(context_.resources.threads, monitor)
      .run(roots.size(), piece_size, count_piece, "checking");

  std::vector<std::size_t> total(seeds.size() + 2);
  for (const auto& some : counts) std::ranges::transform(total, some, total.begin(), std::plus());
  const std::size_t drawn = std::reduce(total.begin(), total.end());
  std::vector<double> gains;
  ExactSum scores;
  for (const Slot seed : seeds) {
    estimate.take(total[gains.size() + 1], drawn, context_.score(seed));
    gains.push_back(estimate.value);
    scores.add(context_.score(seed));
  }
  estimate.take(drawn - total.front() - total.back(), drawn, scores.value());
  return gains;
}

// Prices are kept by the names of items, so the samples get names in a collection of their own.
double Sampler::tighten(std::span<const Slot> seeds, double value, double known, Care care,
                        const Monitor& monitor) const {
  const View& ground = context_.ground;
  const double weight = oracles.weight();
  Problem problem{.objective = coverage(),
                  .constraint = context_.problem.constraint,
                  .costs = context_.problem.costs};
  if (!can_tighten(problem, care)) return known;
  Collection covers;
  Element element;
  std::vector<Slot> places(ground.bound());
  for (const Slot node : ground.slots()) {
    monitor.check();
    ground.collection().read(ground.handle(node), element, ~(part_items | parts<&Element::vector>));
    element.score = context_.score(node) / weight;
    for (const SampleNumber sample : oracles.choosing.of(node))
      element.items.emplace_back(
          std::string(reinterpret_cast<const char*>(&sample), sizeof sample));
    places[index(node)] = Slot(covers.size());
    covers.add(element, covers.size() + 1);
  }
  Context context(covers, std::move(problem), context_.resources);
  context.add_all(covers.handles());
  engine::measure_singletons(context);
  std::vector<Slot> chosen(seeds.size());
  std::ranges::transform(seeds, chosen.begin(), [&](Slot seed) { return places[index(seed)]; });
  return weight * engine::tighten(context, chosen, value / weight, known / weight, care, monitor);
}

}  // namespace dynsub::engine
