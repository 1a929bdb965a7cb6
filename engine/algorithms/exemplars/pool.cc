// Every element is screened on samples of the points; among few exemplars, on small ones first. The
// pool takes those that would add most beside the exemplars, those that would best replace their
// own, and some at random.

#include "engine/algorithms/exemplars/pool.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "engine/constraints/table.h"
#include "engine/numeric/scans.h"

namespace dynsub::engine {
namespace {

using Clustered = std::vector<std::vector<Slot>>;

// Estimates elements' gains, with their own exemplar there and with it gone.
class Screening {
 public:
  Screening(Catalogue& catalogue, const Layout& layout, const Clustered& clusters, Random& random)
      : beside(catalogue.size()),
        instead(catalogue.size()),
        catalogue_(catalogue),
        layout_(layout),
        clusters_(clusters),
        random_(random) {}

  // On so many points of the own cluster, and so many `others`: of all the points if the layout
  // compares all, and otherwise of those around the cluster.
  void run(const Clustered& candidates, std::size_t own, std::size_t others) {
    const Clustered near = layout_.compares_all ? Clustered(clusters_.size()) : surroundings();
    std::vector<Sample> inside;
    std::vector<Sample> around;
    for (std::size_t i = 0; i < clusters_.size(); ++i) {
      inside.push_back(layout_.sample(catalogue_, clusters_[i], own, random_));
      around.push_back(layout_.sample(catalogue_, near[i], others, random_));
    }
    std::vector<std::pair<std::size_t, std::span<const Slot>>> tasks;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      catalogue_.context.counters.queries += candidates[i].size();
      for (std::span<const Slot> rest = candidates[i]; !rest.empty();) {
        tasks.emplace_back(i, rest.first(std::min(rest.size(), Panel::widest)));
        rest = rest.subspan(tasks.back().second.size());
      }
    }
    const Sample common = layout_.compares_all
                              ? layout_.sample(catalogue_, catalogue_.all, others, random_)
                              : Sample();
    catalogue_.workers.run(tasks.size(), 1, [&](Piece piece) {
      const auto [cluster, some] = tasks[piece.number];
      estimate(some, inside[cluster], layout_.compares_all ? common : around[cluster]);
    });
  }

  // The best of each cluster by `instead`, and the best of all by `beside`.
  [[nodiscard]] std::vector<Slot> leaders(Clustered candidates, std::size_t count) const {
    std::vector<Slot> all;
    std::vector<Slot> found;
    for (std::vector<Slot>& cluster : candidates) {
      all.insert(all.end(), cluster.begin(), cluster.end());
      for (const Slot slot : best_of(cluster, instead, count / 2 / candidates.size()))
        found.push_back(slot);
    }
    for (const Slot slot : best_of(all, beside, count / 2)) found.push_back(slot);
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  std::vector<double> beside;
  std::vector<double> instead;

 private:
  // For each cluster, the points that have its exemplar as their second, third or fourth.
  [[nodiscard]] Clustered surroundings() const {
    Clustered samples(layout_.chosen.size() + 1);
    for (const Slot point : catalogue_.all) {
      for (const Match& match : layout_.nearest.of(point).subspan(1, 3)) {
        if (match.place != Match::nowhere) samples[match.place].push_back(point);
      }
    }
    return samples;
  }

  // For each column, its excesses over the best exemplars of the sample's points, and over the
  // second best. The columns are in order.
  [[nodiscard]] std::array<std::vector<float>, 2> excesses(const Panel& panel,
                                                           const Sample& sample) const {
    const std::span<const Slot> columns = panel.columns();
    std::array<std::vector<float>, 2> sums;
    sums.fill(std::vector<float>(in_registers(columns.size())));
    auto own = columns.begin();
    panel.sweep(sample.points, Reading::estimate, [&](std::size_t row, std::size_t, auto readings) {
      const Slot point = sample.points[row];
      while (own != columns.end() && *own < point) ++own;
      for (std::size_t rank = 0; rank < sums.size(); ++rank) {
        const float baseline =
            std::max(layout_.nearest.of(point)[rank].similarity, catalogue_.floor(point));
        add_excesses(readings, baseline, sample.factors[row], sums[rank].data());
        if (own == columns.end() || *own != point) continue;
        // A candidate that is in its own sample stands for itself alone.
        const auto column = static_cast<std::size_t>(own - columns.begin());
        sums[rank][column] -=
            static_cast<float>(sample.factors[row] - catalogue_.weight(point) / sample.scale) *
            std::max(0.0F, readings[column] - baseline);
      }
    });
    return sums;
  }

  // A sample of all the points stands for the own cluster too.
  void estimate(std::span<const Slot> candidates, const Sample& inside, const Sample& others) {
    const Panel panel(catalogue_.points, layout_.precision, candidates);
    const auto within = excesses(panel, inside);
    const auto without = excesses(panel, others);
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const double gain = others.scale * without[0][i] + catalogue_.score(candidates[i]) +
                          (layout_.compares_all ? 0 : inside.scale * within[0][i]);
      beside[index(candidates[i])] = gain;
      instead[index(candidates[i])] = gain + inside.scale * (within[1][i] - within[0][i]);
    }
  }

  Catalogue& catalogue_;
  const Layout& layout_;
  const Clustered& clusters_;
  Random& random_;
};

// Returns the candidates that it has looked at closely.
Clustered screen(Screening& screening, const Catalogue& catalogue, const Layout& layout,
                 std::size_t pool) {
  constexpr std::size_t usual = 256;
  Clustered candidates = layout.by_cluster(catalogue.candidates);
  if (!layout.compares_all) {
    screening.run(candidates, usual, usual);
    return candidates;
  }
  // The more exemplars there are, the fewer of all the points a candidate matters to.
  const std::size_t k = std::clamp<std::size_t>(layout.chosen.size(), 12, 256);
  // The closer look has a limit on its similarities.
  std::size_t count = catalogue.size();
  if (8 * pool < count) {
    screening.run(candidates, usual / 4, 12 * k);
    count = 4 * pool;
    candidates = layout.by_cluster(screening.leaders(std::move(candidates), count));
  }
  screening.run(candidates, 2 * usual, k * std::clamp<std::size_t>(3'000'000 / count, 12, 128));
  return candidates;
}

}  // namespace

std::vector<Slot> choose_pool(Catalogue& catalogue, const Layout& layout, std::size_t size,
                              Random& random) {
  std::vector<bool> is_in(catalogue.size(), 4 * catalogue.size() <= 5 * size);
  const auto take = [&](std::span<const Slot> slots) {
    for (const Slot slot : slots) is_in[index(slot)] = true;
  };
  if (!is_in.front()) {
    const Clustered clusters = layout.by_cluster(catalogue.all);
    Screening screening(catalogue, layout, clusters, random);
    take(screening.leaders(screen(screening, catalogue, layout, size), 4 * size / 5));
    // A matroid may have no room for those, so a few allowed sets of the rest are taken as well.
    if (needs_matroid(catalogue.constraint())) {
      std::vector<Slot> ranked = catalogue.candidates;
      best_of(ranked, screening.beside, ranked.size());
      for (int i = 0; i < 6; ++i) {
        std::erase_if(ranked, [&](Slot slot) { return is_in[index(slot)]; });
        take(catalogue.first_allowed(ranked, size / 16));
      }
    }
    for (std::size_t i = 0; i < size / 5; ++i) is_in[random.below(catalogue.size())] = true;
  }
  for (const Slot slot : layout.chosen) is_in[index(slot)] = false;
  std::vector<Slot> pool;
  std::ranges::copy_if(catalogue.candidates, std::back_inserter(pool),
                       [&](Slot slot) { return is_in[index(slot)]; });
  return pool;
}

}  // namespace dynsub::engine
