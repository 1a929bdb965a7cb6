#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "engine/algorithms/exemplars/assignment.h"
#include "engine/algorithms/exemplars/floors.h"
#include "engine/algorithms/exemplars/swaps.h"
#include "engine/base/slot_set.h"
#include "engine/ground/archive.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// The live elements, each with its true best two exemplars, through any change to either.
///
/// An exemplar's *cluster* is the elements that have it as their best, and its *loss* is the sum
/// over them of best less second, times their weights. An element that none serves is an *orphan*.
/// The order of the clusters and of their members steers the search, so it is saved state.
class Clusters {
 public:
  explicit Clusters(Context& context);

  /// Each costs k readings, or about n for a given element. An exemplar must be removed before it
  /// is erased. `erase` returns the points whose floors it lowers.
  void insert(Slot slot);
  std::vector<Slot> erase(Slot slot);

  /// Each costs about n readings. `remove` returns the members that the exemplar had.
  void add(Slot exemplar);
  std::vector<Slot> remove(Slot exemplar);

  /// These come before and after an exemplar gets another score, or other fields that the
  /// constraint reads. They compare no vectors. The second returns false if it is no longer
  /// allowed, and must then be removed.
  void unrank(Slot exemplar);
  bool rank(Slot exemplar);

  /// After the element has got another weight.
  void reweigh(Slot slot);

  /// For a new object: takes in all the live elements. `assign` must follow.
  void admit_all();
  /// Starts again with these exemplars, for n·k readings.
  void assign(std::span<const Slot> chosen);
  /// After a change of the minimums in force. The exemplars may then be too many.
  void follow_minimums() { allowed_.follow_minimums(); }

  /// What the candidate would add, with its score, for about n readings.
  [[nodiscard]] double gain_of(Slot candidate) const;

  [[nodiscard]] const Points& points() const { return points_; }
  [[nodiscard]] const Panel& panel() const { return panel_; }
  [[nodiscard]] const ExchangeSet& allowed() const { return allowed_; }
  [[nodiscard]] std::span<const Slot> exemplars() const { return panel_.columns(); }
  [[nodiscard]] bool is_exemplar(Slot slot) const { return entry(slot).column != none; }
  [[nodiscard]] const BestTwo& best_two(Slot slot) const { return entry(slot).two; }
  [[nodiscard]] double weight(Slot slot) const { return entry(slot).weight; }
  [[nodiscard]] float floor(Slot slot) const { return floors_.of(slot); }
  /// The best two, with no similarity below the floor. Values, losses and gains go by this.
  [[nodiscard]] BestTwo standing(Slot slot) const {
    BestTwo two = best_two(slot);
    two.best = std::max(two.best, floor(slot));
    two.second = std::max(two.second, floor(slot));
    return two;
  }
  [[nodiscard]] bool is_candidate(Slot slot) const {
    return slot != no_slot && !is_exemplar(slot) && !context_.ground.is_given(slot);
  }
  /// For `no_slot`, the orphans.
  [[nodiscard]] std::span<const Slot> members(Slot exemplar) const {
    return (exemplar == no_slot ? orphans_ : clusters_[entry(exemplar).column]).members;
  }

  /// The points that have their floor from a given element.
  [[nodiscard]] std::vector<Slot> served_by(Slot given) const { return floors_.served_by(given); }

  /// Whether some element could serve this one better than its exemplar does.
  [[nodiscard]] bool is_open(Slot slot) const {
    return weight(slot) > 0 && standing(slot).best < points_.cap(slot);
  }

  /// With the scores. Under a metric, an element that nothing serves adds `Points::bottom`.
  [[nodiscard]] double value() const { return value_.value(); }
  /// An element with no second to go to under a metric counts with its distance.
  [[nodiscard]] double total_loss() const { return total_loss_.value(); }
  /// Under a metric.
  [[nodiscard]] double total_distance() const { return -served_.value(); }
  [[nodiscard]] double total_weight() const { return total_weight_.value(); }
  [[nodiscard]] double mean_loss() const {
    return total_loss() / static_cast<double>(std::max<std::size_t>(1, exemplars().size()));
  }

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  static constexpr std::uint32_t none = UINT32_MAX;

  struct Entry {
    BestTwo two;
    double weight = 1;
    std::uint32_t place = none;   // Among its cluster's members. `none` if it is not live.
    std::uint32_t column = none;  // If it is an exemplar.
  };
  struct Cluster {
    std::vector<Slot> members;
    ExactSum loss;
  };

  [[nodiscard]] const Entry& entry(Slot slot) const { return entries_[index(slot)]; }
  [[nodiscard]] Cluster& cluster_of(Slot exemplar) {
    return exemplar == no_slot ? orphans_ : clusters_[entry(exemplar).column];
  }
  [[nodiscard]] auto by_insertion() const {
    return [this](Slot slot) { return context_.ground.sequence(slot); };
  }
  [[nodiscard]] std::vector<BestTwo> best_two_of(std::span<const Slot> slots) const;
  template <class Bar>
  [[nodiscard]] std::vector<std::pair<Slot, float>> reached_by(Slot one, Bar bar) const;
  void admit(Slot slot);
  void set_floor(Slot slot, Served served);
  void open_cluster(Slot exemplar);
  void join(Slot slot, const BestTwo& two);
  void leave(Slot slot);
  void move(Slot slot, const BestTwo& two);
  [[nodiscard]] double value_at(Slot slot) const;
  [[nodiscard]] double loss_at(Slot slot) const;
  void book(Slot slot, int sign);
  void update_ranks();

  Context& context_;
  mutable Workers workers_;
  Points points_;
  Panel panel_;
  Floors floors_;
  ExchangeSet allowed_;
  std::vector<Entry> entries_;     // By slot.
  std::vector<Cluster> clusters_;  // By column of the panel.
  Cluster orphans_;
  ExactSum value_;
  ExactSum served_;  // The value without the scores.
  ExactSum total_loss_;
  ExactSum total_weight_;
  SlotSet touched_;  // Exemplars whose loss has changed since `update_ranks`.
};

}  // namespace dynsub::engine
