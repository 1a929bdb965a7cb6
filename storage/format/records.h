#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/element.h"
#include "dynsub/problem.h"
#include "engine/base/counters.h"
#include "engine/base/resources.h"
#include "engine/base/updates.h"
#include "engine/ground/collection.h"
#include "storage/disk/column.h"
#include "storage/format/feed_parts.h"
#include "storage/format/keys.h"
#include "storage/format/marks.h"

namespace dynsub::storage {

/// The number of keys in a column family, and the sum of a hash of each.
struct Tally {
  std::uint64_t count = 0;
  std::uint64_t hash = 0;

  void add(std::uint64_t key_hash) {
    ++count;
    hash += key_hash;
  }
  void remove(std::uint64_t key_hash) {
    --count;
    hash -= key_hash;
  }
  bool operator==(const Tally&) const = default;
};

/// The record that makes a checkpoint whole.
struct Head {
  engine::LogCounters log;
  engine::Counters counters;
  std::uint32_t revision = 0;
  bool rebuilt = false;  ///< At some time, so the history no longer leads to this state.
  Sequence history_from = 1;
  Marks marks;
  std::array<Tally, 4> tallies;
  Sequence oldest = 0;  ///< No element is older, so loading can skip the deleted ones before it.
  Tally definitions{};
  std::optional<FeedHead> feed{};  ///< A release that keeps no feed leaves these two out.
  std::optional<Summary> summary{};

  Tally& tally(Column column) { return tallies[index(column) - index(Column::elements)]; }
  [[nodiscard]] const Tally& tally(Column column) const {
    return tallies[index(column) - index(Column::elements)];
  }
  bool operator==(const Head&) const = default;
};

struct LoggedBatch {
  std::vector<AnyUpdate> updates;
  NewMarks marks;
  bool is_cut = false;  ///< It has lost updates at its end, which the marks count.
};

/// Says that a record has only what has changed since the one before it.
struct Delta {
  Sequence previous = 0;  ///< The checkpoint in that one's key.
  engine::Parts named = 0;
  std::uint32_t size = 0;                  ///< The number of items now,
  std::vector<std::uint32_t> positions{};  ///< and where those of the record stand among them.
};

struct LiveElement {
  Element element;
  double singleton = 0;
  engine::Origin origin{};
  std::optional<Delta> delta{};

  /// Throws `damaged` if the delta does not fit.
  void apply(LiveElement later);
};

/// Many live elements, packed tightly, since memory is slow to pass from one core to another.
struct LoadedElements {
  struct Row {
    Sequence sequence = 0;
    double singleton = 0;
    std::uint32_t first_name = 0;  ///< In `lengths`.
    std::uint32_t names = 0;       ///< The id, and then the items.
    std::uint32_t weights = 0;     ///< None if all are 1.
    bool has_more = false;         ///< If so, it has the next place in `others`.
  };

  std::vector<Row> rows;
  std::string text;  ///< All the names, one after another.
  std::vector<std::uint32_t> lengths;
  std::vector<double> weights;
  std::vector<LiveElement> others;  ///< With no items.
  LiveElement scratch;

  /// Takes what it needs of the element.
  void add(LiveElement& live);
  void clear();
};

/// Where a record is stored. Its checksum covers this too, so it cannot pass for another.
struct Address {
  Column column;
  std::string_view key;
};

/// Turns values into stored records and back: an XXH3 checksum, then a Cap'n Proto message.
/// It reuses its buffers, so an encoded record lasts only until the next call.
/// Decoding throws `damaged`, whatever the bytes are.
class Codec {
 public:
  Codec();
  Codec(Codec&& other) noexcept;
  Codec& operator=(Codec&& other) noexcept;
  ~Codec();

  std::string_view encode(Address address, const Problem& problem);
  std::string_view encode(Address address, const Head& head);
  std::string_view encode(Address address, const LiveElement& live);
  std::string_view encode(Address address, std::span<const std::uint64_t> chunk);
  std::string_view encode(Address address, engine::Updates updates, const NewMarks& marks,
                          engine::Monitor monitor = {});
  std::string_view encode(Address address, Sequence previous, std::span<const engine::Move> moves);

  void decode(Address address, std::string_view record, MoveRecord& moves);
  void decode(Address address, std::string_view record, Problem& problem);
  void decode(Address address, std::string_view record, Head& head);
  void decode(Address address, std::string_view record, LiveElement& live);
  /// Adds one element to them.
  void decode(Address address, std::string_view record, LoadedElements& loaded);
  void decode(Address address, std::string_view record, std::vector<std::uint64_t>& chunk);
  void decode(Address address, std::string_view record, LoggedBatch& batch,
              engine::Monitor monitor = {});

 private:
  class Envelope;
  std::unique_ptr<Envelope> envelope_;
};

/// The first format that can say these updates.
[[nodiscard]] int format_for(engine::Updates updates);

/// The eight bytes that a record begins with, given the rest of it.
[[nodiscard]] std::uint64_t record_checksum(Address address, std::string_view message);

/// Whether the record has a possible size, and passes its checksum.
[[nodiscard]] bool is_intact(Address address, std::string_view record);

}  // namespace dynsub::storage
