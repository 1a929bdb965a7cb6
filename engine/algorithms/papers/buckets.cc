// Levels and buckets: Lattanzi et al., "Fully Dynamic Algorithm for Constrained Submodular
// Optimization" (NeurIPS 2020), Algorithms 1 to 5.
//
// Ratio (1 − 2ε − ε(1+ε))/2 in expectation; polylogarithmic amortized queries. Banihashem et al.
// (ICML 2023) report gaps in the paper's analysis.
//
// Each level sorts its pool into buckets A_{i,ℓ} by gain, between thresholds τ_i = γ(1+ε)^−i that
// end at γ/2k. From the top bucket down, Peeling moves random batches into S_{i,ℓ} while the bucket
// has 2^(T−ℓ) elements. `chosen_` is S, cut into the S_{i,ℓ} by `shares_`.
//
// Invariants: each S_{i,ℓ} has lost less than a share ε of what it was built with; if none has
// lost anything, then |S| = k or no element gains γ/2k.
//
// Departures: Peeling is written from its contract in Section 4. An element whose gain sinks moves
// to a lower bucket, in place of each bucket filtering the whole pool. Only the union of a level's
// buckets is read again, so that is what is kept.

#include <algorithm>
#include <map>
#include <vector>

#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/levels.h"
#include "engine/algorithms/parts/pile.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"
#include "engine/base/search.h"

namespace dynsub::engine {
namespace {

class Buckets final : public Instance {
 public:
  Buckets(Context& context, Guess guess)
      : k_(context.k()),
        epsilon_(context.problem.epsilon),
        orders_(context.problem.tuning.peeling_orders),
        chosen_(context),
        levels_(context.ground),
        random_(context.open_stream()) {
    for (double threshold = guess.optimum / (1 + epsilon_);
         threshold > guess.threshold && (thresholds_.empty() || threshold < thresholds_.back());
         threshold /= 1 + epsilon_) {
      thresholds_.push_back(threshold);
    }
    thresholds_.push_back(guess.threshold);
  }

  void insert(Slot slot) override {
    rebuild_from(levels_.insert(slot) ? 0 : levels_.first_full_buffer());
  }

  void erase(Slot slot) override {
    const auto position = chosen_.position(slot);
    const Share* worn_out = position ? lose(*position) : nullptr;
    if (levels_.erase(slot)) {
      rebuild_from(0);
    } else if (worn_out != nullptr) {
      rebuild_from(worn_out->level);
    } else if (position) {
      chosen_.remove(*position);
      levels_.close_gap(*position);
    }
  }

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return levels_.size(); }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "chosen", chosen_, shares_, random_);
    levels_.transfer(archive);
  }

  void describe(Structure& structure) const override {
    structure.chosen += chosen_.size();
    levels_.describe(structure);
  }

  void check_invariants() const override {
    chosen_.check_invariants();
    levels_.check_invariants(chosen());
    invariant(levels_.unseen() == 0, "every insertion reaches the last level");
    std::size_t position = 0;
    bool intact = true;
    for (const Share& share : shares_) {
      invariant(levels_.level_of(position) == share.level, "a share lies within its level");
      invariant(!is_worn_out(share), "a share has lost less than epsilon");
      position += share.built - share.lost;
      intact = intact && share.lost == 0;
    }
    invariant(position == chosen_.size() && position <= k_, "the shares make up the solution");
    if (!intact || position == k_ || !chosen_.gains_never_rise()) return;
    levels_.candidates().for_each([&](Slot slot, std::size_t /*level*/) {
      invariant(chosen_.position(slot) || chosen_.gain(slot) < thresholds_.back() * (1 + 1e-6),
                "no candidate is left out");
    });
  }

 private:
  // S_{i,ℓ}: what one bucket of one level gave to the solution.
  struct Share {
    std::size_t level = 0;
    std::size_t bucket = 0;
    std::size_t built = 0;
    std::size_t lost = 0;

    template <class Fields>
    void fields(Fields& each) {
      each(level, bucket, built, lost);
    }
  };

  // A level's buckets, from the highest gains down. The one past the last threshold holds the rest.
  using Sorted = std::map<std::size_t, std::vector<Slot>>;

  [[nodiscard]] bool is_worn_out(const Share& share) const {
    return static_cast<double>(share.lost) >= epsilon_ * static_cast<double>(share.built);
  }

  // Counts a loss against the share that holds `position`, and returns it if that was too many.
  const Share* lose(std::size_t position) {
    auto share = shares_.begin();
    for (; position >= share->built - share->lost; ++share) position -= share->built - share->lost;
    ++share->lost;
    return is_worn_out(*share) ? &*share : nullptr;
  }

  // Level-Construct.
  void rebuild_from(std::size_t first) {
    std::vector<Slot> pool = levels_.reopen(first);
    chosen_.truncate(levels_.start(first));
    std::erase_if(shares_, [&](const Share& share) { return share.level >= first; });
    for (std::size_t level = first; level <= levels_.last(); ++level) {
      levels_.begin(level, chosen_.size());
      if (chosen_.size() < k_) pool = construct_level(level, pool);
      if (chosen_.size() < k_) continue;
      for (const Slot slot : pool) levels_.settle(slot, level);
      pool.clear();
    }
  }

  // Returns what is left in the level's buckets, which is the next level's pool.
  std::vector<Slot> construct_level(std::size_t level, std::span<const Slot> pool) {
    Sorted buckets;
    sort_into(buckets, pool, 0);
    const std::size_t sorted_at = chosen_.size();
    std::vector<Slot> left;
    for (auto& [bucket, members] : buckets) {
      if (bucket == thresholds_.size()) {
        for (const Slot slot : members) levels_.settle(slot, level);
        continue;
      }
      if (chosen_.size() > sorted_at) refilter(buckets, bucket);
      construct_bucket(level, buckets, bucket);
      left.insert(left.end(), members.begin(), members.end());
    }
    return left;
  }

  // Bucket-Construct.
  void construct_bucket(std::size_t level, Sorted& buckets, std::size_t bucket) {
    std::vector<Slot>& members = buckets[bucket];
    const std::size_t before = chosen_.size();
    while (members.size() >= levels_.quorum(level) && chosen_.size() < k_) {
      const std::size_t batch = batch_size(members, thresholds_[bucket]);
      random_.sample(members, batch);
      for (const Slot slot : std::span(members).first(batch)) {
        chosen_.push(slot);
        levels_.settle(slot, level);
      }
      members.erase(members.begin(), members.begin() + static_cast<std::ptrdiff_t>(batch));
      refilter(buckets, bucket);
    }
    if (chosen_.size() > before) shares_.push_back({level, bucket, chosen_.size() - before});
  }

  void refilter(Sorted& buckets, std::size_t bucket) {
    if (chosen_.size() < k_) sort_into(buckets, std::exchange(buckets[bucket], {}), bucket);
  }

  void sort_into(Sorted& buckets, std::span<const Slot> slots, std::size_t highest) const {
    for (const Slot slot : slots) {
      const double gain = chosen_.gain(slot);
      const auto is_above = [&](std::size_t bucket) { return thresholds_[bucket] > gain; };
      buckets[first_failing(highest, thresholds_.size(), is_above)].push_back(slot);
    }
  }

  // Peeling's choice of t: the last position before one at which, in more than a share ε of some
  // random orders of the bucket, the element gains less than the threshold after those before it.
  // The positions tried double until one fails, so the cost follows t and not k.
  std::size_t batch_size(std::span<Slot> members, double threshold) {
    const std::size_t most = std::min(members.size(), k_ - chosen_.size());
    const std::size_t start = chosen_.size();
    const auto tolerated = static_cast<std::size_t>(epsilon_ * static_cast<double>(orders_));
    std::size_t passed = 1;  // The whole bucket gains the threshold at the first position.
    while (passed < most) {
      const std::size_t tried = std::min(2 * passed, most);
      std::vector<std::size_t> failures(tried);
      std::size_t limit = tried;
      for (std::size_t order = 0; order < orders_ && limit > passed; ++order) {
        random_.sample(members, limit);
        for (std::size_t at = 0; at < limit; ++at) {
          const bool fails = chosen_.push(members[at]) < threshold && at >= passed;
          if (fails && ++failures[at] > tolerated) limit = at;
        }
        chosen_.truncate(start);
      }
      if (limit < tried) return limit;
      passed = tried;
    }
    return passed;
  }

  std::size_t k_;
  double epsilon_;
  std::size_t orders_;
  std::vector<double> thresholds_;  // τ₁ > τ₂ > …
  Pile chosen_;
  std::vector<Share> shares_;
  Levels levels_;
  Random random_;
};

std::unique_ptr<Algorithm> make_buckets(Context& context) {
  const double epsilon = context.problem.epsilon;
  const double ratio = (1 - 2 * epsilon - epsilon * (1 + epsilon)) / 2;
  return make_halving_ladder<Buckets>(context, LowGuesses::run, std::max(ratio, 0.0));
}

}  // namespace

AlgorithmEntry buckets_entry() {
  const auto orders = field_setting({.name = "peeling-orders",
                                     .placeholder = "N",
                                     .help = "random orders that Peeling samples",
                                     .least = 1,
                                     .most = 100'000},
                                    &Tuning::peeling_orders);
  return {.name = "buckets",
          .summary = "Lattanzi et al. (2020), as analysed.",
          .revision = 2,
          .scope = Scope::monotone_size_limit,
          .settings = {orders},
          .make = make_buckets};
}

}  // namespace dynsub::engine
