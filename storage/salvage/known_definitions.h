#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"

namespace dynsub::storage {

/// The selections at a checkpoint, as far as its records and the log from update `first` on show.
///
/// Nothing says which there were before the checkpoint. So if a store has had any but its first,
/// the updates that mend its elements are redone with none, between `suspend` and `restore`.
class KnownDefinitions {
 public:
  KnownDefinitions(const Database& database, const Problem& first_problem, const Head& head,
                   Sequence first);

  void suspend(engine::Core& core) const;
  /// Leaves out a selection that the elements do not suit. Returns how many are known to be lost.
  [[nodiscard]] std::uint64_t restore(engine::Core& core) const;

 private:
  void note(Sequence number, const AnyUpdate& update);

  std::map<std::string, std::pair<Sequence, AnyUpdate>> by_name_;
  std::uint64_t expected_records_;
  bool has_later_k_;
  bool has_changed_ = expected_records_ > 0;
};

}  // namespace dynsub::storage
