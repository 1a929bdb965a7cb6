#include "engine/algorithms/exemplars/trial.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/algorithms/exemplars/shortlists.h"

namespace dynsub::engine {
namespace {

constexpr std::size_t most_neighbours = 16;
constexpr std::size_t first_neighbours = 6;
constexpr std::size_t first_sample = 24;

}  // namespace

std::optional<Admission> Trials::best_move(Slot candidate, double least, bool in_haste) {
  context_.count_queries();
  find_neighbours(candidate);
  const auto move_within = [&](double doubt) {
    return engine::best_move(clusters_.allowed(), candidate, gain_, nearby_, least - doubt);
  };
  // The farther clusters, which the first look leaves out, seldom add more than this.
  double unseen = in_haste ? 0 : 0.15 * clusters_.mean_loss();
  std::size_t clusters = first_neighbours;
  // A first look gives the benefit of the doubt, in standard errors, and later ones ask for ever
  // more evidence. So few of the many near-ties reach the whole of a large cluster.
  double deviations = in_haste ? -1 : 1.5;
  for (std::size_t most = first_sample;; most *= 4) {
    const bool is_whole = weigh(candidate, clusters, most, is_coarse_);
    if (!move_within(unseen + deviations * std::sqrt(variance_))) return std::nullopt;
    if (is_whole && unseen == 0) break;
    clusters = most_neighbours;
    unseen = 0;
    deviations = std::max(deviations - 1, -1.0);
  }
  weigh(candidate, most_neighbours, SIZE_MAX, /*is_exact=*/true);
  return move_within(0);
}

double Trials::estimate_gain(Slot candidate) {
  context_.count_queries();
  find_neighbours(candidate);
  weigh(candidate, first_neighbours, 4 * first_sample, is_coarse_);
  return gain_;
}

Slot Trials::closest_seen() const {
  Slot closest = no_slot;
  float most = clusters_.points().bottom();
  for (std::size_t i = 1; i < sample_.size(); ++i) {
    if (values_[i] <= most || !clusters_.is_candidate(sample_[i])) continue;
    closest = sample_[i];
    most = values_[i];
  }
  return closest;
}

void Trials::count_readings(std::size_t count) {
  readings_ += count;
  context_.steps += count;
}

void Trials::find_neighbours(Slot candidate) {
  const Points& points = clusters_.points();
  const std::span<const Slot> exemplars = clusters_.exemplars();
  const BestTwo& two = clusters_.best_two(candidate);
  is_coarse_ = false;
  if (two.best_by != no_slot) {
    points.read(candidate, {&two.best_by, 1}, Reading::ceiling, values_);
    const double usual_gap = clusters_.total_loss() / clusters_.total_weight();
    is_coarse_ = 12 * points.usual_error() * (values_.front() - two.best) > usual_gap;
  }
  count_readings(exemplars.size());
  Shortlists nearest(1, most_neighbours, points.bottom());
  if (is_coarse_) {
    for (std::size_t first = 0; first < exemplars.size(); first += Panel::widest) {
      const auto some = exemplars.subspan(first, std::min(Panel::widest, exemplars.size() - first));
      values_.assign(in_registers(some.size()), points.bottom());
      points.measure(candidate, some, values_.data());
      nearest.offer(0, first, values_);
    }
  } else {
    clusters_.panel().sweep(
        {&candidate, 1}, Reading::estimate,
        [&](auto row, auto first, auto readings) { nearest.offer(row, first, readings); });
  }
  neighbours_.assign(1, no_slot);  // The orphans may be anywhere.
  for (const Match& match : nearest.take_sorted(0)) {
    neighbours_.push_back(exemplars[match.place]);
  }
}

bool Trials::weigh(Slot candidate, std::size_t clusters, std::size_t most, bool is_exact) {
  const auto owners = std::span(neighbours_).first(std::min(neighbours_.size(), clusters + 1));
  std::array<std::size_t, most_neighbours + 2> starts{};
  sample_.assign(1, candidate);  // It stands for itself alone, so it is kept out of the samples.
  for (std::size_t i = 0; i < owners.size(); ++i) {
    starts[i] = sample_.size();
    const std::span<const Slot> members = clusters_.members(owners[i]);
    const std::size_t count = std::min(most, members.size());
    // Evenly spaced, and at other places for each candidate.
    const std::size_t stride = (members.size() << 16U) / std::max<std::size_t>(count, 1);
    std::size_t at =
        count == 0 ? 0 : hash_words(context_.counters.queries, i, context_.problem.seed) % stride;
    for (std::size_t taken = 0; taken < count; ++taken, at += stride) {
      if (members[at >> 16U] != candidate) sample_.push_back(members[at >> 16U]);
    }
  }
  starts[owners.size()] = sample_.size();
  const Points& points = clusters_.points();
  if (is_exact) {
    // A point whose ceiling is under its second best gains nothing, whatever the true similarity.
    const auto may_gain = [&](Slot point, float ceiling) {
      return ceiling > clusters_.standing(point).second;
    };
    points.measure_where(candidate, sample_, may_gain, values_);
  } else {
    points.read(candidate, sample_, Reading::estimate, values_);
  }
  count_readings(sample_.size());

  // With the candidate in, a point gains `up`, and would then lose `down` if its exemplar left.
  const auto effect_on = [&](std::size_t i) {
    const BestTwo two = clusters_.standing(sample_[i]);
    const double with = std::max(values_[i], two.best);
    const double weight = clusters_.weight(sample_[i]);
    return std::pair(weight * (with - two.best),
                     weight * (with - std::max(values_[i], two.second)));
  };
  const Slot own = clusters_.best_two(candidate).best_by;
  gain_ = context_.score(candidate) + effect_on(0).first;
  variance_ = 0;
  nearby_.clear();
  bool is_whole = true;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    double ups = 0;
    double downs = 0;
    double squares = 0;
    for (std::size_t at = starts[i]; at < starts[i + 1]; ++at) {
      const auto [up, down] = effect_on(at);
      ups += up;
      downs += down;
      squares += owners[i] == own ? (up - down) * (up - down) : up * up;
    }
    const std::size_t others = clusters_.members(owners[i]).size() - (owners[i] == own ? 1 : 0);
    const std::size_t seen = starts[i + 1] - starts[i];
    const double weight =
        static_cast<double>(others) / static_cast<double>(std::max<std::size_t>(seen, 1));
    is_whole = is_whole && seen == others;
    gain_ += weight * ups;
    variance_ += weight * std::max(0.0, weight - 1) * squares;
    if (owners[i] == no_slot) continue;
    nearby_.push_back({owners[i], weight * downs + (owners[i] == own ? effect_on(0).second : 0) +
                                      context_.score(owners[i])});
  }
  return is_whole;
}

}  // namespace dynsub::engine
