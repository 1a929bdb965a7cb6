#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/papers/usm/answers.h"
#include "engine/algorithms/papers/usm/split.h"
#include "engine/algorithms/parts/capacity.h"

namespace dynsub::engine {

/// What the three unconstrained algorithms share: one split, and reporting the best answer.
class Unconstrained : public Algorithm {
 public:
  [[nodiscard]] std::vector<Slot> selection() const override {
    return answers_.selection(context_.ground);
  }
  [[nodiscard]] bool is_guarantee_expected() const override { return true; }
  [[nodiscard]] std::optional<std::uint64_t> precedence(Slot member) const override {
    return context_.ground.sequence(member);
  }
  [[nodiscard]] double value() const override { return value_; }

  void describe(Structure& structure) const override {
    ++structure.instances;
    split_.describe(structure);
  }
  void check_invariants() const override { split_.check_invariants(); }

 protected:
  explicit Unconstrained(Context& context) : context_(context), split_(context, answers_) {}

  /// The paper's ⌊√n⌋, with the capacity for n: a count of all insertions would outgrow a window.
  std::size_t open_size() {
    capacity_.fit(context_.ground.size());
    return static_cast<std::size_t>(std::sqrt(static_cast<double>(capacity_.value())));
  }

  /// Lines 7 to 10 of Algorithm 2: makes every element stable once enough are open.
  void absorb_if_full() {
    if (split_.open().size() >= open_size()) split_.rebuild(context_.ground.slots(), {});
  }

  /// The empty set takes part, since costs can make every other answer negative.
  Moved publish_best(double buffered_value = 0) {
    Answer best = Answer::nothing;
    value_ = 0;
    for (const auto& [answer, value] : {std::pair(Answer::offline, split_.offline_value()),
                                        std::pair(Answer::extended, split_.extend()),
                                        std::pair(Answer::buffered, buffered_value)}) {
      if (value <= value_) continue;
      best = answer;
      value_ = value;
    }
    return answers_.publish(best);
  }

  void transfer_split(const Archive& archive) {
    archive.section(Family::levels, "capacity", capacity_);
    split_.transfer(archive);
  }

  Context& context_;
  Answers answers_;
  Split split_;

 private:
  Capacity capacity_;
  double value_ = 0;
};

}  // namespace dynsub::engine
