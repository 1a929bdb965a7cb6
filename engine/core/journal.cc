#include "engine/core/journal.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <span>
#include <utility>

namespace dynsub::engine {
namespace {

// An id that left and came back within one update has not moved.
void cancel_returns(Move& move) {
  std::ranges::sort(move.entered);
  std::ranges::sort(move.left);
  std::vector<std::string> both;
  std::ranges::set_intersection(move.entered, move.left, std::back_inserter(both));
  const auto is_in_both = [&](const std::string& id) {
    return std::ranges::binary_search(both, id);
  };
  std::erase_if(move.entered, is_in_both);
  std::erase_if(move.left, is_in_both);
}

// Each selection and group keeps the place of its first move. So an element that changes its group
// leaves the old one before it enters the new.
void merge_repeats(std::vector<Move>& moves, std::size_t first) {
  std::map<std::pair<std::string, std::optional<std::string>>, std::size_t> places;
  std::size_t end = first;
  for (std::size_t i = first; i < moves.size(); ++i) {
    const auto [place, is_new] = places.try_emplace({moves[i].name, moves[i].group}, end);
    if (is_new) {
      std::swap(moves[end++], moves[i]);
      continue;
    }
    Move& kept = moves[place->second];
    std::ranges::move(moves[i].entered, std::back_inserter(kept.entered));
    std::ranges::move(moves[i].left, std::back_inserter(kept.left));
    kept.event = moves[i].event;
  }
  moves.resize(end);
  std::ranges::stable_sort(std::span(moves).subspan(first), {}, &Move::name);
}

}  // namespace

void Journal::add(Move move) {
  moves.push_back(std::move(move));
  ++open_;
}

void Journal::settle() {
  const std::size_t first = moves.size() - open_;
  if (std::exchange(open_, 0) > 1) merge_repeats(moves, first);
  const std::span<Move> latest = std::span(moves).subspan(first);
  for (Move& move : latest) {
    cancel_returns(move);
    changes += move.entered.size() + move.left.size();
  }
  const auto says_nothing = [](const Move& move) {
    return move.entered.empty() && move.left.empty() && move.event == Move::Event::none;
  };
  moves.erase(std::remove_if(moves.end() - std::ssize(latest), moves.end(), says_nothing),
              moves.end());
}

Journal::Touch& Journal::touch(Place& place, const std::string& name,
                               const std::optional<std::string>& group) {
  if (place.round != round_) {
    place = {round_, touches_.size()};
    touches_.push_back({name, group});
  }
  return touches_[place.index];
}

void Journal::note_definition(const std::string& name) {
  touches_.push_back({.name = name, .group = {}, .is_redefined = true});
}

void Journal::forget_touches() {
  touches_.clear();
  ++round_;
}

}  // namespace dynsub::engine
