#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>

#include "dynsub/batch.h"
#include "dynsub/store.h"
#include "tools/formats/update_log.h"

// Where in its log a replay begins, by the marks that earlier replays have left in the store.
//
// A mark's hash is of the updates and not of their text, so a log may be mended in an editor that
// saves it differently. A mark of no updates, which every log would fit, has the hash of the log's
// name instead.

namespace dynsub::cli {

struct ReadUpdate {
  AnyUpdate update;
  std::uint64_t line = 0;
};

struct ReplayStart {
  ReplayMark mark;
  /// What was read past the mark, in search of a longer one. It has yet to be applied.
  std::deque<ReadUpdate> ahead;
};

/// For a log that is applied from its start, after what the store holds.
[[nodiscard]] ReplayStart begin_replay(Store& store, const formats::Input& input);

/// Reads on to the longest mark that the log begins with. Throws `BadInput` if the store has marks
/// and none fits.
[[nodiscard]] ReplayStart resume_replay(Store& store, const formats::Input& input,
                                        const formats::Lines& lines, formats::UpdateReader& reader);

}  // namespace dynsub::cli
