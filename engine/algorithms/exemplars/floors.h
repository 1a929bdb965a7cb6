#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/exemplars/assignment.h"

namespace dynsub::engine {

/// Each point's *floor*: its best similarity to a given element. Only what an exemplar has above
/// that counts.
class Floors {
 public:
  explicit Floors(const Points& points) : points_(&points), given_(points, Precision::bytes) {}

  [[nodiscard]] float of(Slot point) const { return at(point).similarity; }
  [[nodiscard]] Served at(Slot point) const {
    return index(point) < served_.size() ? served_[index(point)] : none();
  }
  [[nodiscard]] Served none() const { return {no_slot, points_->bottom()}; }
  void set(Slot point, Served served);

  [[nodiscard]] std::vector<Slot> served_by(Slot given) const;

  /// These two leave the floors as they are.
  void add_given(Slot slot) { given_.push_back(slot); }
  void remove_given(Slot slot);

  /// The true floors, for as many readings each as there are given elements.
  [[nodiscard]] std::vector<Served> find(std::span<const Slot> points, RankOf rank_of,
                                         Workers& workers) const;
  void renew(std::span<const Slot> points, RankOf rank_of, Workers& workers);

  /// Of these points.
  void transfer(const Archive& archive, std::span<const Slot> points);

 private:
  const Points* points_;
  Panel given_;
  std::vector<Served> served_;  // By slot, and only as far as some floor has been set.
};

}  // namespace dynsub::engine
