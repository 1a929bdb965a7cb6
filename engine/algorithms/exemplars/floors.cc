#include "engine/algorithms/exemplars/floors.h"

#include <algorithm>

namespace dynsub::engine {

void Floors::set(Slot point, Served served) {
  if (index(point) >= served_.size()) {
    if (served.by == no_slot) return;
    served_.resize(points_->size(), none());
  }
  served_[index(point)] = served;
}

void Floors::remove_given(Slot slot) {
  const std::span<const Slot> columns = given_.columns();
  given_.remove(std::ranges::find(columns, slot) - columns.begin());
}

std::vector<Slot> Floors::served_by(Slot given) const {
  std::vector<Slot> points;
  for (std::size_t i = 0; i < served_.size(); ++i) {
    if (served_[i].by == given) points.push_back(Slot(i));
  }
  return points;
}

std::vector<Served> Floors::find(std::span<const Slot> points, RankOf rank_of,
                                 Workers& workers) const {
  std::vector<Served> found(points.size(), none());
  if (given_.columns().empty()) return found;
  std::ranges::transform(find_best_two(*points_, given_, points, rank_of, workers), found.begin(),
                         [](const BestTwo& two) {
                           return Served{two.best_by, two.best};
                         });
  return found;
}

void Floors::renew(std::span<const Slot> points, RankOf rank_of, Workers& workers) {
  if (given_.columns().empty()) return;
  const std::vector<Served> found = find(points, rank_of, workers);
  for (std::size_t i = 0; i < points.size(); ++i) set(points[i], found[i]);
}

void Floors::transfer(const Archive& archive, std::span<const Slot> points) {
  std::vector<Slot> servers(points.size());
  std::ranges::transform(points, servers.begin(), [&](Slot point) { return at(point).by; });
  archive.section(Family::buckets, "floors", servers);
  for (std::size_t i = 0; archive.loading() && i < points.size(); ++i) {
    if (servers.at(i) != no_slot)
      set(points[i], {servers[i], points_->similarity(points[i], servers[i])});
  }
}

}  // namespace dynsub::engine
