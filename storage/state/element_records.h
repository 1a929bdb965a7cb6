#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/keys.h"
#include "storage/format/records.h"

namespace dynsub::storage {

/// No record ever changes, and each has a checksum of its own, so its key says enough.
[[nodiscard]] std::uint64_t element_hash(const ElementKey& key);

/// The records of an element that has been amended: a whole one, and then the deltas.
struct RecordChain {
  std::vector<ElementKey> keys;
  std::size_t delta_bytes = 0;
};
using RecordChains = absl::flat_hash_map<Sequence, RecordChain>;  ///< By version.

/// Hears what happens to a Core's elements, and brings their records up to date at a checkpoint.
///
/// A record is written once, and deleted once. An element that an insertion has replaced is written
/// anew under its new version. An amended one gets a delta, until its deltas outweigh it: it is
/// then *folded* into one new record.
class ElementRecords final : public engine::Listener {
 public:
  explicit ElementRecords(const engine::Core& core) : core_(core) {}

  /// Says that the database has the Core's elements as they are.
  void note_loaded(RecordChains chains);

  /// Adds to `changes` all that has changed, and from then on takes that for written. With
  /// `folds_all` no record is left that has an old value.
  void prepare(Database::Changes& changes, Tally& tally, bool folds_all);

  /// The records that are waiting to be written.
  [[nodiscard]] std::size_t unwritten() const;
  /// Whether it is time to write, so that the pause stays short.
  [[nodiscard]] bool has_long_backlog() const;

  void added(engine::Handle /*handle*/) override {}
  void removing(engine::Handle handle) override;
  void editing(const engine::Edit& edit) override;
  void item_changed(engine::Handle handle, const engine::ItemChange& change) override;
  void edited(const engine::Edit& edit) override;
  void origin_changed(engine::Handle handle, std::optional<std::uint32_t> position) override;

 private:
  // What has changed in an element since its last record.
  struct Pending {
    std::string id;
    engine::Parts fields = 0;
    std::vector<std::uint32_t> positions{};
  };

  [[nodiscard]] Pending* pending_for(engine::Handle handle);
  void note_position(engine::Handle handle, std::uint32_t position);
  void erase_records(Sequence version);
  void write_amended(Sequence version, Pending& pending, bool must_fold);
  void read_delta(engine::Handle handle, Pending& pending);
  std::size_t write(const ElementKey& key);
  void write_whole(engine::Handle handle, Sequence checkpoint);

  const engine::Core& core_;
  Sequence newest_ = 0;      // No element that has a record has a higher version.
  std::size_t written_ = 0;  // The elements that had records then.
  RecordChains chains_;
  std::vector<Sequence> erased_;
  absl::flat_hash_map<Sequence, Pending> pending_;  // By version, of amended and replaced elements.

  // During `prepare`:
  Database::Changes* changes_ = nullptr;
  Tally* tally_ = nullptr;
  LiveElement live_;
  Codec codec_;
};

/// Puts an element together from its records, which it is given in the order of their keys.
class ElementAssembler {
 public:
  /// Throws `damaged` if the record cannot be read, or does not follow the one before it.
  void add(const ElementKey& key, std::string_view record);
  /// What it has of the element so far.
  [[nodiscard]] LiveElement& element() { return live_; }
  [[nodiscard]] RecordChain& chain() { return chain_; }

 private:
  LiveElement live_;
  RecordChain chain_;
  Codec codec_;
};

}  // namespace dynsub::storage
