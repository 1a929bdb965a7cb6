#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "engine/algorithms/context.h"
#include "engine/algorithms/table.h"

namespace dynsub::engine {

/// The paper algorithm that stands in while a stream defeats certified repair. Building it costs as
/// much as n of its updates, so it stays until n updates have passed without trouble.
class Guard {
 public:
  explicit Guard(Context& context);

  /// No paper here covers a budget, given elements, or a non-monotone objective under a matroid.
  [[nodiscard]] bool is_possible() const {
    return make_ != nullptr && context_.ground.given().empty();
  }
  /// If so, builds the algorithm from the live elements, or makes it stay longer.
  void call();

  /// A given element dismisses it.
  void insert(Slot slot);
  void erase(Slot slot);
  /// Call once for each update. It may dismiss the algorithm.
  void end_update();

  /// Null unless it is on duty.
  [[nodiscard]] Algorithm* algorithm() const { return algorithm_.get(); }
  [[nodiscard]] std::string_view name() const { return name_; }

  void transfer(const Archive& archive);

 private:
  Context& context_;
  std::string_view name_;
  MakeAlgorithm* make_ = nullptr;
  std::unique_ptr<Algorithm> algorithm_;
  std::size_t updates_left_ = 0;
};

}  // namespace dynsub::engine
