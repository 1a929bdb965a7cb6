#include "engine/algorithms/papers/usm/answers.h"

#include <utility>

namespace dynsub::engine {

void Answers::set(Slot slot, Answer answer, bool member) {
  Entry& entry = touch(slot);
  const unsigned bit = 1U << static_cast<unsigned>(answer);
  set_answers(entry, member ? entry.answers | bit : entry.answers & ~bit);
}

void Answers::erase(Slot slot, bool returns) {
  Entry& entry = touch(slot);
  if (!returns && std::exchange(entry.was_selected, false)) ++deleted_;
  set_answers(entry, 0);
}

Moved Answers::publish(Answer answer) {
  const auto differs = [&](unsigned answers) {
    return holds(answers, selected_) != holds(answers, answer);
  };
  std::size_t changes = std::exchange(deleted_, 0);
  for (unsigned answers = 1; answers < tally_.size(); ++answers) {
    if (differs(answers)) changes += tally_[answers];
  }
  // The tally knows only the present, so the touched elements are counted again, truly.
  moved_.clear();
  for (const Slot slot : touched_) {
    Entry& entry = entries_[index(slot)];
    if (differs(entry.answers)) --changes;
    if (entry.was_selected != holds(entry.answers, answer)) moved_.push_back(slot);
    entry.touched = false;
  }
  touched_.clear();
  const bool is_same_answer = std::exchange(selected_, answer) == answer;
  return {changes + moved_.size(), moved_,
          is_same_answer ? Moved::Others::unchanged : Moved::Others::unknown};
}

std::vector<Slot> Answers::selection(const View& ground) const {
  std::vector<Slot> slots = ground.slots();
  std::erase_if(slots, [&](Slot slot) {
    return index(slot) >= entries_.size() || !holds(entries_[index(slot)].answers, selected_);
  });
  return slots;
}

Answers::Entry& Answers::touch(Slot slot) {
  if (entries_.size() <= index(slot)) entries_.resize(index(slot) + 1);
  Entry& entry = entries_[index(slot)];
  if (!std::exchange(entry.touched, true)) {
    entry.was_selected = holds(entry.answers, selected_);
    touched_.push_back(slot);
  }
  return entry;
}

void Answers::set_answers(Entry& entry, unsigned answers) {
  if (entry.answers != 0) --tally_[entry.answers];
  if (answers != 0) ++tally_[answers];
  entry.answers = static_cast<std::uint8_t>(answers);
}

}  // namespace dynsub::engine
