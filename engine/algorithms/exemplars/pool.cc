// Every element is screened on samples of the points. The pool takes those that would add most
// beside the exemplars, those that would best replace their own, and some at random.

#include "engine/algorithms/exemplars/pool.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "engine/constraints/table.h"
#include "engine/numeric/scans.h"

namespace dynsub::engine {
namespace {

// A sample of the points, and how many each one stands for.
struct Sample {
  std::vector<Slot> points;
  double weight = 1;

  void thin_to(std::size_t most, Random& random) { weight = thin_out(points, most, random); }
};

// Estimates each element's gain, with its own exemplar there and with it gone.
class Screening {
 public:
  Screening(Catalogue& catalogue, const Layout& layout,
            const std::vector<std::vector<Slot>>& clusters, Random& random)
      : beside(catalogue.size()),
        instead(catalogue.size()),
        catalogue_(catalogue),
        layout_(layout) {
    // A sample has at least 256 points, and more while that costs only so many similarities.
    const auto affordable = [&](std::size_t similarities) {
      return std::max<std::size_t>(256, similarities / catalogue.size());
    };
    const bool has_common_sample = layout.compares_all;
    std::vector<Sample> inside(clusters.size());
    std::vector<Sample> around = has_common_sample ? inside : surroundings();
    for (std::size_t i = 0; i < clusters.size(); ++i) {
      inside[i].points = clusters[i];
      inside[i].thin_to(affordable(has_common_sample ? 50'000'000 : 0), random);
      around[i].thin_to(affordable(0), random);
    }
    std::vector<std::pair<std::size_t, std::span<const Slot>>> tasks;
    for (std::size_t i = 0; i < clusters.size(); ++i) {
      for (std::span<const Slot> rest = clusters[i]; !rest.empty();) {
        tasks.emplace_back(i, rest.first(std::min(rest.size(), Panel::widest)));
        rest = rest.subspan(tasks.back().second.size());
      }
    }
    catalogue.workers.run(tasks.size(), 1, [&](Piece piece) {
      const auto [cluster, candidates] = tasks[piece.number];
      estimate(candidates, inside[cluster], around[cluster]);
    });
    catalogue.context.counters.queries += catalogue.size();
    if (!has_common_sample) return;
    Sample common{catalogue.all};
    // The more exemplars there are, the fewer of its points a candidate matters to.
    common.thin_to(affordable(3'000'000 * std::clamp<std::size_t>(layout.chosen.size(), 32, 256)),
                   random);
    catalogue.workers.run(catalogue.size(), 256, [&](Piece piece) {
      estimate_again(std::span(catalogue.all).subspan(piece.begin, piece.size()), common);
    });
  }

  std::vector<double> beside;
  std::vector<double> instead;

 private:
  // For each cluster, the points that have its exemplar as their second, third or fourth.
  [[nodiscard]] std::vector<Sample> surroundings() const {
    std::vector<Sample> samples(layout_.chosen.size() + 1);
    for (const Slot point : catalogue_.all) {
      for (const Match& match : layout_.nearest.of(point).subspan(1, 3)) {
        if (match.place != Match::nowhere) samples[match.place].points.push_back(point);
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
        add_excesses(readings, baseline, sums[rank].data());
        if (own == columns.end() || *own != point) continue;
        // A candidate that is in its own sample stands for itself alone.
        const auto column = static_cast<std::size_t>(own - columns.begin());
        sums[rank][column] -=
            static_cast<float>(1 - 1 / sample.weight) * std::max(0.0F, readings[column] - baseline);
      }
    });
    return sums;
  }

  void estimate(std::span<const Slot> candidates, const Sample& inside, const Sample& around) {
    const Panel panel(catalogue_.points, layout_.precision, candidates);
    const auto within = excesses(panel, inside);
    const auto without = excesses(panel, around);
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const double either = around.weight * without[0][i] + catalogue_.score(candidates[i]);
      beside[index(candidates[i])] = either + inside.weight * within[0][i];
      instead[index(candidates[i])] = either + inside.weight * within[1][i];
    }
  }

  // Takes the gains from a sample of all the points, and keeps what the own exemplar's leaving
  // adds.
  void estimate_again(std::span<const Slot> candidates, const Sample& common) {
    const auto sums = excesses(Panel(catalogue_.points, layout_.precision, candidates), common);
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const double gain = common.weight * sums[0][i] + catalogue_.score(candidates[i]);
      instead[index(candidates[i])] += gain - std::exchange(beside[index(candidates[i])], gain);
    }
  }

  const Catalogue& catalogue_;
  const Layout& layout_;
};

}  // namespace

std::vector<Slot> choose_pool(Catalogue& catalogue, const Layout& layout, std::size_t size,
                              Random& random) {
  std::vector<bool> is_in(catalogue.size(), 4 * catalogue.size() <= 5 * size);
  const auto take = [&](std::span<const Slot> slots) {
    for (const Slot slot : slots) is_in[index(slot)] = true;
  };
  if (!is_in.front()) {
    auto clusters = layout.by_cluster(catalogue.all);
    const Screening promise(catalogue, layout, clusters, random);
    for (std::vector<Slot>& cluster : clusters) {
      take(best_of(cluster, promise.instead, 2 * size / 5 / clusters.size()));
    }
    std::vector<Slot> ranked = catalogue.candidates;
    take(best_of(ranked, promise.beside, 2 * size / 5));
    // A matroid may have no room for those, so a few allowed sets of the rest are taken as well.
    if (needs_matroid(catalogue.constraint())) {
      best_of(ranked, promise.beside, ranked.size());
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
