#include "storage/format/marks.h"

#include <algorithm>

#include "engine/base/hash.h"

namespace dynsub {

void ReplayMark::advance(const AnyUpdate& update) {
  hash = engine::hash_update(update, hash);
  if (++updates == 1) first_hash = hash;
}

// Nothing says where in the application's source those updates end, so its bookmark stays behind.
void storage::Marks::set_after_part(const NewMarks& marks, std::span<const AnyUpdate> part) {
  if (!marks.replay) return;
  ReplayMark mark{.began_after = marks.replay->began_after};
  const auto old = std::ranges::find(replays, mark.began_after, &ReplayMark::began_after);
  if (old != replays.end() && old->updates > 0) mark = *old;
  for (const AnyUpdate& update : part) mark.advance(update);
  set({.replay = mark});
}

}  // namespace dynsub
