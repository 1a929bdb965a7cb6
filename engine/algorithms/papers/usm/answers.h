#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/algorithms/moved.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

/// The sets that an unconstrained algorithm picks its selection from.
enum class Answer : std::uint8_t { offline, extended, buffered, nothing };

/// Who is in each answer, and which answer is the selection. The answers have Θ(n) members, so
/// switching between them copies nothing: the elements that enter and leave are counted from a
/// tally of how many belong to each combination of answers.
class Answers {
 public:
  void set(Slot slot, Answer answer, bool member);
  /// Call on every deletion, before the slot can be reused.
  void erase(Slot slot, bool returns);

  /// Makes this answer the selection.
  Moved publish(Answer answer);

  /// The selection, oldest first.
  [[nodiscard]] std::vector<Slot> selection(const View& ground) const;

 private:
  struct Entry {
    std::uint8_t answers = 0;  // A bit for each.
    bool touched = false;      // Since the last `publish`.
    bool was_selected = false;
  };

  static bool holds(unsigned answers, Answer answer) {
    return (answers >> static_cast<unsigned>(answer) & 1U) != 0;
  }
  Entry& touch(Slot slot);
  void set_answers(Entry& entry, unsigned answers);

  std::vector<Entry> entries_;
  std::vector<Slot> touched_;
  std::vector<Slot> moved_;             // Of those, at the last `publish`.
  std::array<std::size_t, 8> tally_{};  // Elements in no answer are not counted.
  std::size_t deleted_ = 0;
  Answer selected_ = Answer::nothing;
};

}  // namespace dynsub::engine
