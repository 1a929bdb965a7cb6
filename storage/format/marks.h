#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dynsub/store.h"

namespace dynsub::storage {

/// What is written with a batch to say how far its source has been read.
struct NewMarks {
  std::optional<std::string> bookmark{};
  std::optional<ReplayMark> replay{};
};

/// How far all sources have been read.
struct Marks {
  std::string bookmark;
  std::vector<ReplayMark> replays;

  [[nodiscard]] static Marks lost() {
    return {std::string(Salvage::lost_bookmark), {{.began_after = ReplayMark::lost}}};
  }

  [[nodiscard]] bool has(const NewMarks& marks) const {
    return (!marks.bookmark || *marks.bookmark == bookmark) &&
           (!marks.replay || (!replays.empty() && *marks.replay == replays.back()));
  }

  void set(const NewMarks& marks) {
    if (marks.bookmark) bookmark = *marks.bookmark;
    if (!marks.replay) return;
    const ReplayMark& moved = *marks.replay;
    std::erase_if(replays, [&](const auto& old) { return old.began_after == moved.began_after; });
    if (replays.size() >= ReplayMark::most_kept) replays.erase(replays.begin());
    replays.push_back(moved);
  }
  /// The same for only the first updates of the batch that has these marks.
  void set_after_part(const NewMarks& marks, std::span<const AnyUpdate> part);

  bool operator==(const Marks&) const = default;
};

}  // namespace dynsub::storage
