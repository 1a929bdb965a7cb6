#include "storage/format/records.h"

#include <capnp/message.h>
#include <capnp/serialize.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "dynsub/error.h"
#include "engine/base/fields.h"
#include "engine/base/hash.h"
#include "engine/base/text.h"
#include "records.capnp.h"
#include "storage/format/capnp_views.h"
#include "storage/format/element_fields.h"
#include "storage/format/feed_fields.h"
#include "storage/format/problem_fields.h"

namespace dynsub::storage {
namespace {

constexpr std::size_t checksum_bytes = sizeof(std::uint64_t);

void write_mark(const ReplayMark& mark, schema::ReplayMark::Builder out) {
  out.setBeganAfter(mark.began_after);
  out.setUpdates(mark.updates);
  out.setHash(mark.hash);
  out.setFirstHash(mark.first_hash);
}

ReplayMark read_mark(schema::ReplayMark::Reader in) {
  return {in.getBeganAfter(), in.getUpdates(), in.getHash(), in.getFirstHash()};
}

void write_tally(const Tally& tally, schema::Checkpoint::Tally::Builder out) {
  out.setCount(tally.count);
  out.setHash(tally.hash);
}

Tally read_tally(schema::Checkpoint::Tally::Reader in) { return {in.getCount(), in.getHash()}; }

enum TieByte : std::uint8_t { no_link, lasting_link, expiring_link };

bool fits_plain_record(const LiveElement& live) {
  const engine::Origin& origin = live.origin;
  return is_plain(live.element) && origin.identity == origin.version && !origin.is_made_by_links &&
         origin.ties.empty() && !live.delta;
}

void write_origin(const engine::Origin& origin, schema::LiveElement::Builder out) {
  out.setIdentity(origin.identity == origin.version ? 0 : origin.identity);
  out.setIsMadeByLinks(origin.is_made_by_links);
  if (origin.ties.empty()) return;
  auto bytes = out.initTies(count(origin.ties.size()));
  std::vector<std::int64_t> times;
  for (std::size_t i = 0; const engine::Tie& tie : origin.ties) {
    bytes[i++] = tie.expires ? expiring_link : tie.is_link ? lasting_link : no_link;
    if (tie.expires) times.push_back(*tie.expires);
  }
  if (!times.empty()) out.setLinkTimes(as_array(std::span<const std::int64_t>(times)));
}

void read_origin(Address address, schema::LiveElement::Reader in, engine::Origin& origin) {
  origin.version = key_number(address.key);
  origin.identity = in.getIdentity() == 0 ? origin.version : in.getIdentity();
  origin.is_made_by_links = in.getIsMadeByLinks();
  origin.ties.clear();
  if (!in.hasTies()) return;
  KJ_REQUIRE(in.getTies().size() == in.getElement().getItemLengths().size());
  const auto times = in.getLinkTimes();
  for (unsigned timed = 0; const capnp::byte byte : in.getTies()) {
    origin.ties.push_back({byte != no_link});
    if (byte != expiring_link) continue;
    KJ_REQUIRE(timed < times.size());
    origin.ties.back().expires = times[timed++];
  }
}

[[noreturn]] void refuse(Address address, std::string_view cause) {
  const bool numbered = address.column == Column::log || address.column == Column::elements;
  throw Error(
      ErrorCode::damaged,
      fmt::format("the record {} in the column family {} {}",
                  numbered ? std::to_string(engine::LogCounters::update_of(key_number(address.key)))
                           : engine::quote(address.key.substr(0, address.key.find('\0'))),
                  column_names[index(address.column)], cause));
}

}  // namespace

int format_for(engine::Updates updates) {
  int format = first_format;
  const auto note = [&](const auto& field, const auto&) {
    format = std::max(format, field.format);
  };
  for (std::size_t i = 0; i < updates.size(); ++i) {
    if (updates[i].is_edit()) return format_of_edits;
    const auto* insert = updates[i].as<Insert>();
    const auto* solve = updates[i].as<Solve>();
    if (insert != nullptr) engine::for_each_set_field(insert->element, note);
    if (solve != nullptr && solve->k) format = std::max(format, 2);
  }
  return format;
}

std::uint64_t record_checksum(Address address, std::string_view message) {
  return engine::hash_bytes(message, engine::hash_bytes(address.key, index(address.column)));
}

bool is_intact(Address address, std::string_view record) {
  if (record.size() <= checksum_bytes || record.size() % sizeof(capnp::word) != 0) return false;
  const std::uint64_t checksum = record_checksum(address, record.substr(checksum_bytes));
  return std::memcmp(&checksum, record.data(), checksum_bytes) == 0;
}

class Codec::Envelope {
 public:
  template <class Root, class Fill>
  std::string_view seal(Address address, Fill fill) {
    // The builder wants its first segment zeroed, and leaves it so.
    constexpr std::size_t most_words = std::size_t{1} << 17U;
    first_segment_.resize(std::max(first_segment_.size(), std::min(buffer_.size(), most_words)));
    capnp::MallocMessageBuilder message(words(first_segment_));
    fill(message.initRoot<Root>());
    const std::size_t size = capnp::computeSerializedSizeInWords(message) * sizeof(capnp::word);
    reserve(checksum_bytes + size);
    if (const auto segments = message.getSegmentsForOutput(); segments.size() == 1) {
      buffer_[1] = std::uint64_t{segments[0].size()} << 32U;  // The table of that one segment.
      std::memcpy(&buffer_[2], segments[0].begin(), segments[0].asBytes().size());
    } else {
      kj::ArrayOutputStream stream(words(buffer_).slice(1, buffer_.size()).asBytes());
      capnp::writeMessage(stream, message);
    }
    const std::string_view record(words(buffer_).asChars().begin(), checksum_bytes + size);
    buffer_[0] = record_checksum(address, record.substr(checksum_bytes));
    return record;
  }

  template <class Root, class Read>
  void open(Address address, std::string_view record, Read read) {
    if (!is_intact(address, record)) refuse(address, "fails its checksum");
    // Cap'n Proto reads aligned words, and RocksDB gives no such promise.
    reserve(record.size());
    std::memcpy(buffer_.data(), record.data(), record.size());
    const std::size_t size = record.size() / sizeof(capnp::word);
    try {
      // The default limit would refuse a large batch. This one still stops pointers that overlap.
      capnp::FlatArrayMessageReader message(words(buffer_).slice(1, size),
                                            {.traversalLimitInWords = 2 * size});
      read(message.getRoot<Root>());
    } catch (const kj::Exception&) {
      refuse(address, "cannot be decoded");
    }
  }

 private:
  static kj::ArrayPtr<capnp::word> words(std::vector<std::uint64_t>& memory) {
    return {reinterpret_cast<capnp::word*>(memory.data()), memory.size()};
  }

  void reserve(std::size_t bytes) {
    const std::size_t size = bytes / sizeof(capnp::word);
    const bool is_oversized = buffer_.size() > 4 * size + (std::size_t{1} << 17U);
    if (buffer_.size() < size || is_oversized)
      buffer_ = std::vector<std::uint64_t>(size + size / 4);
  }

  std::vector<std::uint64_t> first_segment_ = std::vector<std::uint64_t>(256);
  std::vector<std::uint64_t> buffer_;
};

Codec::Codec() : envelope_(std::make_unique<Envelope>()) {}
Codec::Codec(Codec&& other) noexcept = default;
Codec& Codec::operator=(Codec&& other) noexcept = default;
Codec::~Codec() = default;

std::string_view Codec::encode(Address address, const Problem& problem) {
  return envelope_->seal<schema::Problem>(
      address, [&](schema::Problem::Builder out) { write_problem(problem, out); });
}

void Codec::decode(Address address, std::string_view record, Problem& problem) {
  envelope_->open<schema::Problem>(address, record,
                                   [&](schema::Problem::Reader in) { problem = read_problem(in); });
}

std::string_view Codec::encode(Address address, const Head& head) {
  return envelope_->seal<schema::Checkpoint>(address, [&](schema::Checkpoint::Builder out) {
    out.setSequence(head.log.sequence);
    out.setHistoryHash(head.log.history_hash);
    out.setQueries(head.counters.queries);
    out.setChanges(head.counters.changes);
    out.setAbsentDeletions(head.log.absent_deletions);
    out.setStreams(head.counters.streams);
    out.setDraws(head.counters.draws);
    out.setDimensions(head.log.dimensions);
    out.setFirstEdit(head.log.first_edit);
    out.setK(count(head.counters.k));
    out.setRevision(head.revision);
    out.setRebuilt(head.rebuilt);
    out.setHistoryFrom(head.history_from);
    out.setBookmark(as_data(head.marks.bookmark));
    auto replays = out.initReplayMarks(count(head.marks.replays.size()));
    for (unsigned i = 0; i < replays.size(); ++i) write_mark(head.marks.replays[i], replays[i]);
    out.setOldest(head.oldest);
    auto tallies = out.initTallies(count(head.tallies.size()));
    for (unsigned i = 0; i < tallies.size(); ++i) write_tally(head.tallies[i], tallies[i]);
    if (head.definitions.count > 0) write_tally(head.definitions, out.initDefinitions());
    if (head.feed) write_feed_head(*head.feed, out.initFeed());
    if (head.summary) write_summary(*head.summary, out.initSummary());
  });
}

void Codec::decode(Address address, std::string_view record, Head& head) {
  envelope_->open<schema::Checkpoint>(address, record, [&](schema::Checkpoint::Reader in) {
    head.log = {.sequence = in.getSequence(),
                .history_hash = in.getHistoryHash(),
                .absent_deletions = in.getAbsentDeletions(),
                .dimensions = in.getDimensions(),
                .first_edit = in.getFirstEdit()};
    head.counters = {.queries = in.getQueries(),
                     .changes = in.getChanges(),
                     .streams = in.getStreams(),
                     .draws = in.getDraws(),
                     .k = in.getK()};
    head.revision = in.getRevision();
    head.rebuilt = in.getRebuilt();
    head.history_from = in.getHistoryFrom();
    head.marks = {std::string(as_text(in.getBookmark())), {}};
    for (const auto mark : in.getReplayMarks()) head.marks.replays.push_back(read_mark(mark));
    head.oldest = in.getOldest();
    const auto tallies = in.getTallies();
    KJ_REQUIRE(tallies.size() == head.tallies.size());
    for (unsigned i = 0; i < tallies.size(); ++i) head.tallies[i] = read_tally(tallies[i]);
    head.definitions = read_tally(in.getDefinitions());
    head.feed = in.hasFeed() ? std::optional(read_feed_head(in.getFeed())) : std::nullopt;
    head.summary = in.hasSummary() ? std::optional(read_summary(in.getSummary())) : std::nullopt;
  });
}

std::string_view Codec::encode(Address address, Sequence previous,
                               std::span<const engine::Move> moves) {
  return envelope_->seal<schema::Moves>(address, [&](schema::Moves::Builder out) {
    out.setPrevious(previous);
    write_moves(moves, out);
  });
}

void Codec::decode(Address address, std::string_view record, MoveRecord& moves) {
  envelope_->open<schema::Moves>(address, record, [&](schema::Moves::Reader in) {
    moves = {in.getPrevious(), read_moves(in)};
  });
}

std::string_view Codec::encode(Address address, const LiveElement& live) {
  const auto fill = [&](auto out) {
    write_element(live.element, out.initElement());
    out.setSingleton(live.singleton);
  };
  if (fits_plain_record(live)) return envelope_->seal<schema::PlainLiveElement>(address, fill);
  return envelope_->seal<schema::LiveElement>(address, [&](schema::LiveElement::Builder out) {
    fill(out);
    write_origin(live.origin, out);
    if (!live.delta) return;
    auto delta = out.initDelta();
    delta.setPrevious(live.delta->previous);
    delta.setNamed(live.delta->named);
    delta.setSize(live.delta->size);
    delta.setPositions(as_array(std::span<const std::uint32_t>(live.delta->positions)));
  });
}

void Codec::decode(Address address, std::string_view record, LiveElement& live) {
  envelope_->open<schema::LiveElement>(address, record, [&](schema::LiveElement::Reader in) {
    read_element(in.getElement(), live.element);
    live.singleton = in.getSingleton();
    read_origin(address, in, live.origin);
    live.delta.reset();
    if (!in.hasDelta()) return;
    const auto delta = in.getDelta();
    live.delta = {delta.getPrevious(), delta.getNamed(), delta.getSize()};
    read_list(delta.getPositions(), live.delta->positions);
    KJ_REQUIRE(live.delta->positions.size() == live.element.items.size());
  });
}

void LiveElement::apply(LiveElement later) {
  std::vector<Item>& items = element.items;
  const auto fits = [&](const Delta& change) {
    return change.size <= items.size() + change.positions.size() &&
           std::ranges::all_of(change.positions,
                               [&](std::uint32_t at) { return at < change.size; });
  };
  if (!later.delta || !fits(*later.delta) || later.element.id != element.id)
    throw Error(ErrorCode::damaged, "a delta does not fit its element");
  const Delta& change = *later.delta;
  items.resize(change.size);
  if (!origin.ties.empty() || !later.origin.ties.empty()) origin.ties.resize(change.size);
  for (std::size_t i = 0; i < change.positions.size(); ++i) {
    items[change.positions[i]] = std::move(later.element.items[i]);
    if (origin.ties.empty()) continue;
    origin.ties[change.positions[i]] =
        later.origin.ties.empty() ? engine::Tie() : later.origin.ties[i];
  }
  engine::for_each_field(element, [&](const auto& field, auto& value) {
    if ((change.named & engine::part_of(field)) != 0)
      value = std::move(later.element.*field.member);
  });
  singleton = later.singleton;
  origin.is_made_by_links = later.origin.is_made_by_links;
}

void LoadedElements::add(LiveElement& live) {
  const std::vector<Item> items = std::exchange(live.element.items, {});
  const bool is_weighted = has_weights(items);
  rows.push_back({.sequence = live.origin.version,
                  .singleton = live.singleton,
                  .first_name = count(lengths.size()),
                  .names = count(1 + items.size()),
                  .weights = count(is_weighted ? items.size() : 0),
                  .has_more = true});
  text.append(live.element.id);
  lengths.push_back(count(live.element.id.size()));
  for (const Item& item : items) {
    text.append(item.name);
    lengths.push_back(count(item.name.size()));
    if (is_weighted) weights.push_back(item.weight);
  }
  others.push_back(std::exchange(live, {}));
}

void LoadedElements::clear() {
  rows.clear();
  text.clear();
  lengths.clear();
  weights.clear();
  others.clear();
}

void Codec::decode(Address address, std::string_view record, LoadedElements& loaded) {
  envelope_->open<schema::LiveElement>(address, record, [&](schema::LiveElement::Reader in) {
    const auto element = in.getElement();
    Element& rest = loaded.scratch.element;
    read_all_but_items(element, rest);
    read_origin(address, in, loaded.scratch.origin);
    KJ_REQUIRE(!in.hasDelta());
    const std::string_view names = as_text(element.getItemNames());
    const auto lengths = element.getItemLengths();
    const auto weights = element.getItemWeights();
    KJ_REQUIRE(weights.size() == 0 || weights.size() == lengths.size());
    loaded.rows.push_back({.sequence = key_number(address.key),
                           .singleton = in.getSingleton(),
                           .first_name = count(loaded.lengths.size()),
                           .names = 1 + lengths.size(),
                           .weights = weights.size(),
                           .has_more = !fits_plain_record(loaded.scratch)});
    loaded.lengths.push_back(count(rest.id.size()));
    std::size_t bytes = 0;
    for (const std::uint32_t length : lengths) bytes += loaded.lengths.emplace_back(length);
    KJ_REQUIRE(bytes <= names.size());
    loaded.text.append(rest.id).append(names.substr(0, bytes));
    for (const double weight : weights) loaded.weights.push_back(weight);
    if (loaded.rows.back().has_more) loaded.others.push_back(std::exchange(loaded.scratch, {}));
  });
}

std::string_view Codec::encode(Address address, std::span<const std::uint64_t> chunk) {
  return envelope_->seal<schema::Chunk>(
      address, [&](schema::Chunk::Builder out) { out.setWords(as_array(chunk)); });
}

void Codec::decode(Address address, std::string_view record, std::vector<std::uint64_t>& chunk) {
  envelope_->open<schema::Chunk>(
      address, record, [&](schema::Chunk::Reader in) { read_list(in.getWords(), chunk); });
}

std::string_view Codec::encode(Address address, engine::Updates updates, const NewMarks& marks,
                               engine::Monitor monitor) {
  const auto fill = [&](auto out) {
    auto list = out.initUpdates(count(updates.size()));
    for (unsigned i = 0; i < updates.size(); ++i) {
      monitor.count();
      write_update(updates[i], list[i]);
    }
    if (marks.bookmark) out.setBookmark(as_data(*marks.bookmark));
    if (marks.replay) write_mark(*marks.replay, out.initReplayMark());
  };
  const bool are_plain = !updates.any_of([](engine::UpdateRef one) { return !is_plain(one); });
  return are_plain ? envelope_->seal<schema::PlainBatch>(address, fill)
                   : envelope_->seal<schema::Batch>(address, fill);
}

void Codec::decode(Address address, std::string_view record, LoggedBatch& batch,
                   engine::Monitor monitor) {
  envelope_->open<schema::Batch>(address, record, [&](schema::Batch::Reader in) {
    batch = {};
    for (const auto update : in.getUpdates()) {
      monitor.count();
      batch.updates.push_back(read_update(update));
    }
    KJ_REQUIRE(!batch.updates.empty());
    if (in.hasBookmark()) batch.marks.bookmark = as_text(in.getBookmark());
    if (in.hasReplayMark()) batch.marks.replay = read_mark(in.getReplayMark());
  });
}

}  // namespace dynsub::storage
