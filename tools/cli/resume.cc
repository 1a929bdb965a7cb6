#include "tools/cli/resume.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "engine/base/hash.h"
#include "tools/cli/console.h"

namespace dynsub::cli {
namespace {

// Version 0.1 kept its one mark in the bookmark.
std::optional<ReplayMark> mark_in(const std::string& bookmark) {
  std::istringstream in(bookmark);
  std::string word;
  ReplayMark mark;
  in >> word >> mark.began_after >> mark.updates >> std::hex >> mark.hash;
  const bool is_mark =
      bookmark == fmt::format("replay {} {} {:016x}", mark.began_after, mark.updates, mark.hash);
  return is_mark ? std::optional(mark) : std::nullopt;
}

std::vector<ReplayMark> take_over_marks(Store& store) {
  const std::string bookmark = store.bookmark();
  if (const auto mark = mark_in(bookmark)) {
    store.replay({}, *mark);
    store.apply({}, "");
  } else if (bookmark == Salvage::lost_bookmark && store.replay_marks().empty()) {
    store.replay({}, {.began_after = ReplayMark::lost});
  }
  return store.replay_marks();
}

bool is_lost(const ReplayMark& mark) { return mark.began_after == ReplayMark::lost; }
bool is_empty(const ReplayMark& mark) { return mark.updates == 0 && !is_lost(mark); }

// Moves `start` to each mark that fits.
void read_to_longest(std::vector<ReplayMark> possible, const formats::Lines& lines,
                     formats::UpdateReader& reader, std::optional<ReplayStart>& start) {
  ReplayMark read;
  const auto is_ruled_out = [&](const ReplayMark& mark) {
    return mark.updates <= read.updates ||
           (read.updates > 0 && mark.first_hash != 0 && mark.first_hash != read.first_hash);
  };
  std::erase_if(possible, is_ruled_out);
  for (AnyUpdate update; !possible.empty() && reader.next(update);) {
    throw_if_interrupted();
    read.advance(update);
    if (start) start->ahead.push_back({update, lines.number()});
    for (const ReplayMark& mark : possible) {
      if (mark.updates != read.updates || mark.hash != read.hash) continue;
      read.began_after = mark.began_after;
      start = ReplayStart{read, {}};
    }
    std::erase_if(possible, is_ruled_out);
  }
}

std::string why_none_fits(const std::vector<ReplayMark>& marks) {
  if (std::ranges::any_of(marks, is_lost))
    return "a salvage could not tell how far the store's replays had come";
  if (marks.size() == 1) {
    return fmt::format("this log does not begin with the {} that the store's replay read",
                       counted(marks.front().updates, "update"));
  }
  return fmt::format("this log does not begin with what any of the store's last {} replays read",
                     marks.size());
}

}  // namespace

ReplayStart begin_replay(Store& store, const formats::Input& input) {
  const Sequence last = store.sequence();
  // Without it, the other marks would keep this run from being resumed if it stopped at once.
  if (!take_over_marks(store).empty() && input.name() != formats::Input::standard_name)
    store.replay({}, {.began_after = last, .hash = engine::hash_bytes(input.name())});
  return {{.began_after = last}, {}};
}

ReplayStart resume_replay(Store& store, const formats::Input& input, const formats::Lines& lines,
                          formats::UpdateReader& reader) {
  std::vector<ReplayMark> marks = take_over_marks(store);
  const bool was_just_begun = !marks.empty() && is_empty(marks.back()) &&
                              marks.back().hash == engine::hash_bytes(input.name());
  std::erase_if(marks, is_empty);
  std::optional<ReplayStart> start;
  if (marks.empty() || was_just_begun) start = {{.began_after = store.sequence()}, {}};
  if (marks.empty() && !was_just_begun && store.sequence() > 0)
    tell("the store has updates and no mark of a replay, so this log is applied from its start");
  read_to_longest(marks, lines, reader, start);
  if (!start) {
    input.fail(fmt::format(
        "cannot resume: {}. If the store has none of this log yet, leave out --resume. Otherwise, "
        "replay only the lines that it lacks, or the others will be applied twice.",
        why_none_fits(marks)));
  }
  // A mark that is in use must not be the next to go, even if its log has not grown.
  if (start->mark.updates > 0) store.replay({}, start->mark);
  return *std::move(start);
}

}  // namespace dynsub::cli
