#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "engine/algorithms/exemplars/clusters.h"
#include "engine/algorithms/parts/improvement.h"

namespace dynsub::engine {

/// Holds the live search to a cost for each update that does not grow with n. Each turn earns some
/// readings, and trials and swaps spend them. In debt, only a newcomer has a trial, and only a
/// swap that matters is made.
class Credit {
 public:
  Credit(const Context& context, const Clusters& clusters)
      : context_(context), clusters_(clusters) {}

  void earn_turn() { spend(-allowance()); }
  void spend(double readings) {
    constexpr double most_passes = 64;
    const double most = most_passes * (effort() * n() + allowance());
    readings_ = std::clamp(readings_ - readings, -most, most);
  }
  /// The element that enters and the one that leaves are each compared with every point.
  void spend_on_swap() { spend(2 * n()); }

  [[nodiscard]] bool is_in_debt() const { return readings_ < 0; }

  /// Users see every change, so a swap must win by more than the noise that a few updates make in
  /// the worth of a cluster.
  [[nodiscard]] double noise() const {
    // Between far clusters a loss is many times the distance that a better medoid could save.
    const double worth = clusters_.points().kernel().is_distance()
                             ? std::min(clusters_.total_loss(), clusters_.total_distance())
                             : clusters_.total_loss();
    return 0.24 / effort() * worth / std::sqrt(k() * n()) +
           (clusters_.exemplars().empty() ? 0 : rounding * std::abs(clusters_.value()));
  }
  /// The tolerance of an exemplar's part in the value, if that is more.
  [[nodiscard]] double what_matters() const {
    return std::max(noise(), context_.problem.tuning.tolerance * std::abs(clusters_.value()) / k());
  }

  template <class Fields>
  void fields(Fields& each) {
    each(readings_);
  }

 private:
  [[nodiscard]] double effort() const { return effort_for(context_.problem.tuning.tolerance); }
  [[nodiscard]] double allowance() const { return effort() * (2048 + 8 * k()); }
  [[nodiscard]] double n() const {
    return static_cast<double>(std::max<std::size_t>(1, context_.ground.size()));
  }
  [[nodiscard]] double k() const {
    return static_cast<double>(std::max<std::size_t>(1, clusters_.exemplars().size()));
  }

  const Context& context_;
  const Clusters& clusters_;
  double readings_ = 0;
};

}  // namespace dynsub::engine
