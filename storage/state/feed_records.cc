#include "storage/state/feed_records.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "engine/base/hash.h"

namespace dynsub::storage {
namespace {

using engine::Move;

std::string moves_key(Sequence last) { return std::string(moves_prefix) + number_key(last); }
// The newest comes first, so a scan finds the last one up to any update.
std::string picks_key(Sequence sequence) {
  return std::string(picks_prefix) + number_key(~sequence);
}

[[noreturn]] void refuse_gap(Sequence after) {
  throw Error(ErrorCode::damaged, fmt::format("the feed lacks a record after update {}", after));
}

// Adds moves up to the picks that they lead to.
class PickSets {
 public:
  void apply(const Move& move) {
    if (move.event != Move::Event::none) events_[move.name] = move.event;
    std::set<std::string>& ids = ids_[{move.name, move.group}];
    for (const std::string& id : move.left) ids.erase(id);
    ids.insert(move.entered.begin(), move.entered.end());
  }

  [[nodiscard]] std::vector<Move> as_moves(Sequence sequence) {
    std::vector<Move> moves;
    for (const auto& [key, ids] : ids_) {
      const auto& [name, group] = key;
      if (group ? ids.empty() : events_[name] == Move::Event::dropped) continue;
      moves.push_back({{sequence, name, group, {ids.begin(), ids.end()}, {}},
                       group ? Move::Event::none : events_[name]});
    }
    return moves;
  }

 private:
  std::map<std::string, Move::Event> events_;
  std::map<std::pair<std::string, std::optional<std::string>>, std::set<std::string>> ids_;
};

}  // namespace

std::vector<Move> all_picks(const engine::Core& core) {
  std::vector<Move> all;
  for (const auto& [name, selection] : core.selections().by_name())
    std::ranges::move(selection->first_moves(), std::back_inserter(all));
  return all;
}

std::span<const Move> FeedRecords::journal_after(Sequence since) const {
  return {std::ranges::upper_bound(journal.moves, since, {}, &Move::sequence), journal.moves.end()};
}

void FeedRecords::resume(const FeedHead& head, Sequence checkpoint,
                         std::optional<Sequence> keeps_since) {
  journal_since_ =
      keeps_since ? std::min(checkpoint, std::max(journal_since_, *keeps_since)) : checkpoint;
  journal.moves.erase(journal.moves.begin(),
                      journal.moves.end() - std::ssize(journal_after(journal_since_)));
  head_ = head;
  written_ = checkpoint;
  first_picks_.reset();
  journal.changes = std::max(journal.changes, head.changes);
  journal.solves = std::max(journal.solves, head.solves);
}

void FeedRecords::restart(const engine::Core& core) {
  head_.since = head_.last_moves = written_ = journal_since_ = core.log().sequence;
  journal.moves.clear();
  first_picks_ = all_picks(core);
}

// Before any update, there is no past to be mistaken about.
void FeedRecords::restart_at_break(const engine::Core& core) {
  restart(core);
  head_.last_break = head_.since;
  if (head_.since == 0) return;
  std::uint64_t state = core.log().history_hash;
  for (const Move& move : first_picks_.value()) {
    for (const std::string& id : move.entered) state = engine::hash_bytes(id, state);
  }
  head_.epoch = engine::hash_words(state, 0, head_.epoch);
}

void FeedRecords::hold_since(const Database& database, Sequence since) {
  since = std::max(since, earliest());
  if (since >= journal_since_) return;
  std::vector<Move> moves;
  read(database, since, [&](const Move& move) {
    moves.push_back(move);
    return true;
  });
  journal.moves = std::move(moves);
  journal_since_ = since;
}

void FeedRecords::copy_records(const Database& database, Database::Changes& changes) const {
  if (first_picks_) return;
  read(database, head_.since, [](const Move&) { return true; });  // Throws at a gap.
  database.scan(Column::meta, feed_prefix, [&](std::string_view key, std::string_view record) {
    if (key.starts_with(feed_prefix)) changes.put(Column::meta, key, record);
    return key.starts_with(feed_prefix);
  });
}

FeedHead FeedRecords::head() const {
  FeedHead now = head_;
  now.changes = journal.changes;
  now.solves = journal.solves;
  return now;
}

FeedHead FeedRecords::prepare(const engine::Core& core, Database::Changes& changes) {
  const Sequence now = core.log().sequence;
  if (first_picks_) {
    if (now > 0) changes.erase_range(Column::meta, feed_prefix, feed_end);
    write_picks(head_.since, *first_picks_, changes);
  }
  write_moves(changes);
  if (journal.changes >= head_.until_picks) write_picks(now, all_picks(core), changes);
  ++head_.checkpoints;
  resume(head(), now);
  journal.moves.shrink_to_fit();
  return head_;
}

// They take at most a quarter of the room that the moves take.
void FeedRecords::write_picks(Sequence sequence, const std::vector<Move>& picks,
                              Database::Changes& changes) {
  constexpr std::uint64_t fewest_between = 4096;
  const std::string key = picks_key(sequence);
  changes.put(Column::meta, key, Codec().encode({Column::meta, key}, 0, picks));
  head_.until_picks = journal.changes + fewest_between;
  for (const Move& move : picks) head_.until_picks += 4 * (1 + move.entered.size());
}

void FeedRecords::write_moves(Database::Changes& changes) {
  constexpr std::size_t usual_moves = 1024;
  Codec codec;
  for (std::span<const Move> rest = journal_after(written_); !rest.empty();) {
    const Sequence last = rest[std::min(usual_moves, rest.size()) - 1].sequence;
    const auto some = rest.first(rest.size() - journal_after(last).size());
    const std::string key = moves_key(last);
    changes.put(Column::meta, key,
                codec.encode({Column::meta, key}, std::exchange(head_.last_moves, last), some));
    rest = rest.subspan(some.size());
  }
}

void FeedRecords::read(const Database& database, Sequence since, const Visitor& visit) const {
  if (since < journal_since_ && !read_records(database, since, visit)) return;
  static_cast<void>(std::ranges::all_of(journal_after(std::max(since, journal_since_)), visit));
}

// Up to where the journal takes over. Returns false if it was stopped.
bool FeedRecords::read_records(const Database& database, Sequence since,
                               const Visitor& visit) const {
  if (since >= head_.last_moves) return true;
  Codec codec;
  MoveRecord record;
  Sequence reached = since;
  bool goes_on = true;
  database.scan(Column::meta, moves_key(since + 1),
                [&](std::string_view key, std::string_view bytes) {
                  if (!key.starts_with(moves_prefix)) return false;
                  codec.decode({Column::meta, key}, bytes, record);
                  if (record.previous > reached) refuse_gap(reached);
                  reached = key_number(key.substr(moves_prefix.size()));
                  goes_on = std::ranges::all_of(record.moves, [&](const Move& move) {
                    return move.sequence <= since || move.sequence > journal_since_ || visit(move);
                  });
                  return goes_on;
                });
  if (goes_on && reached != head_.last_moves) refuse_gap(reached);
  return goes_on;
}

std::vector<Move> FeedRecords::picks_at(const Database& database, Sequence sequence,
                                        const std::optional<std::string>& name) const {
  MoveRecord start;
  std::optional<Sequence> since;
  if (first_picks_) {
    start.moves = *first_picks_;
    since = head_.since;
  } else {
    database.scan(Column::meta, picks_key(sequence),
                  [&](std::string_view key, std::string_view bytes) {
                    if (!key.starts_with(picks_prefix)) return false;
                    Codec().decode({Column::meta, key}, bytes, start);
                    since = ~key_number(key.substr(picks_prefix.size()));
                    return false;
                  });
  }
  if (!since || *since < head_.since) refuse_gap(head_.since);
  PickSets picks;
  const auto apply = [&](const Move& move) {
    if (move.sequence <= sequence && (!name || move.name == *name)) picks.apply(move);
    return move.sequence <= sequence;
  };
  std::ranges::for_each(start.moves, apply);
  read(database, *since, apply);
  return picks.as_moves(sequence);
}

}  // namespace dynsub::storage
