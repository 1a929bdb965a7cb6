// The new store is made beside the damaged one, and the two folders then trade names. So a salvage
// that is cut short has changed no file, and at worst has left the damaged folder parked.

#include "storage/salvage/salvage.h"

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "dynsub/settings.h"
#include "storage/disk/writer_lock.h"
#include "storage/format/marker.h"
#include "storage/salvage/best_state.h"
#include "storage/state/copy.h"
#include "storage/state/verify.h"

namespace dynsub::storage {
namespace {

bool is_damage(const Error& error) {
  return error.code() == ErrorCode::damaged || error.code() == ErrorCode::not_a_store;
}

// Throws unless the store is whole.
Salvage examine(const Folder& folder, const Problem* expected, const StoreOptions& options) {
  static_cast<void>(Marker(folder).problem());
  const Recovered recovered = recover(folder, expected, engine::Resources::of(options));
  if (recovered.recovery.torn_tail) {
    throw folder.error(ErrorCode::damaged, "the log ends in unreadable bytes");
  }
  static_cast<void>(verify(*recovered.database, *recovered.state));
  const Sequence last = recovered.state->core.log().sequence;
  return {.sequence = last,
          .last_known = last,
          .history_from = recovered.state->checkpoints.head().history_from};
}

Folder unused_sibling(const Folder& folder, const std::string& ending) {
  Folder sibling = folder.sibling(ending);
  for (int number = 2; sibling.exists(); ++number) {
    sibling = folder.sibling(ending + "-" + std::to_string(number));
  }
  return sibling;
}

// After a trade of names that was cut short, either before the new store had its place or after.
void unpark(const Folder& folder) {
  Folder parked = folder.parked();
  if (!parked.exists()) return;
  const WriterLock lock(parked);
  parked.move_to(folder.exists() ? unused_sibling(folder, ".damaged") : folder);
}

class TemporaryFolder {
 public:
  explicit TemporaryFolder(Folder made) : folder(std::move(made)) {
    folder.create(std::filesystem::perms::owner_all);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    if (!is_kept && !owner.is_inherited()) std::filesystem::remove_all(folder.path(), ignored);
  }

  Folder folder;
  OwningProcess owner;
  bool is_kept = false;
};

Salvage rebuild(const Folder& folder, const Error& damage, const Problem* expected,
                const StoreOptions& options) {
  const TemporaryFolder scratch(unused_sibling(folder, ".scratch"));
  Remains remains(folder, scratch.folder);

  std::optional<Problem> stored;
  std::optional<Sequence> high_water;
  const auto unless_damaged = [](auto read) {
    try {
      read();
    } catch (const Error& error) {
      if (!is_damage(error)) throw;
    }
  };
  unless_damaged([&] { stored = read_meta<Problem>(remains.database(), problem_key); });
  unless_damaged([&] {
    const Marker marker(folder);
    high_water = marker.high_water();
    if (!stored) stored = marker.problem();
  });
  if (!stored && damage.code() == ErrorCode::not_a_store) throw damage;
  if (!stored) throw folder.error(ErrorCode::damaged, "both copies of the problem are lost");
  if (expected != nullptr) require_same_problem(*stored, *expected);

  const BestState best = best_state(remains, expected != nullptr ? *expected : *stored,
                                    engine::Resources::of(options));
  TemporaryFolder aside(unused_sibling(folder, ".damaged"));
  best.state->feed.restart_at_break(best.state->core);
  write_copy({folder, *best.state, remains.database(), best.history_from}, aside.folder,
             options.compress, CopyPermissions::Rule::as_original);
  aside.is_kept = true;
  folder.trade_names_with(aside.folder);

  const Sequence sequence = best.state->core.log().sequence;
  return {.damage = damage.what(),
          .kept_aside = aside.folder.path(),
          .sequence = sequence,
          .last_known = std::max({sequence, best.last_known, high_water.value_or(0)}),
          .knows_synced = high_water.has_value(),
          .history_from = best.history_from,
          .rebuilt = best.state->recovery.rebuilt,
          .exact = best.is_exact,
          .missing_elements = best.missing_elements,
          .missing_selections = best.missing_selections};
}

}  // namespace

Salvage salvage(Folder folder, const Problem* expected, const StoreOptions& options) {
  unpark(folder);
  if (!Marker::has_store_files(folder)) static_cast<void>(Marker(folder));  // Throws.
  const WriterLock lock(folder);
  try {
    return examine(folder, expected, options);
  } catch (const Error& error) {
    if (!is_damage(error)) throw;
    return rebuild(folder, folder.locate(error), expected, options);
  }
}

}  // namespace dynsub::storage
