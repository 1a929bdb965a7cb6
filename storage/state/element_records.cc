#include "storage/state/element_records.h"

#include <algorithm>
#include <utility>

#include "dynsub/error.h"
#include "engine/base/hash.h"

namespace dynsub::storage {
namespace {

using engine::Handle;

// About what a whole record would take. Reading the names would cost the element's size.
std::size_t bytes_of(const engine::Collection& collection, Handle handle) {
  constexpr std::size_t per_record = 128;
  constexpr std::size_t per_item = 16;
  return per_record + per_item * collection.items(handle).size() +
         sizeof(float) * collection.vector(handle).size() +
         collection.field<&Element::data>(handle).size();
}

template <class Table>
std::vector<Sequence> sorted_keys(const Table& table) {
  std::vector<Sequence> keys;
  keys.reserve(table.size());
  for (const auto& entry : table) keys.push_back(entry.first);
  std::ranges::sort(keys);  // A memtable takes keys fastest in order.
  return keys;
}

}  // namespace

std::uint64_t element_hash(const ElementKey& key) {
  return engine::hash_words(key.version, key.checkpoint, key.is_whole ? 0 : 1);
}

void ElementRecords::note_loaded(RecordChains chains) {
  chains_ = std::move(chains);
  newest_ = core_.log().last_identity();
  written_ = core_.collection().size();
}

void ElementRecords::removing(Handle handle) {
  const Sequence version = core_.collection().version(handle);
  if (version <= newest_) erased_.push_back(version);
  pending_.erase(version);
}

void ElementRecords::editing(const engine::Edit& edit) {
  if (edit.is_insertion) removing(edit.handle);
}

void ElementRecords::edited(const engine::Edit& edit) {
  const engine::Collection& collection = core_.collection();
  if (edit.is_insertion && collection.sequence(edit.handle) <= newest_) {
    pending_[collection.version(edit.handle)].id = collection.id_text(edit.handle);
  } else if (Pending* const pending =
                 edit.has(~engine::part_items) ? pending_for(edit.handle) : nullptr) {
    pending->fields |= edit.parts & ~engine::part_items;
  }
}

void ElementRecords::item_changed(Handle handle, const engine::ItemChange& change) {
  note_position(handle, change.position);
}

void ElementRecords::origin_changed(Handle handle, std::optional<std::uint32_t> position) {
  position ? note_position(handle, *position) : void(pending_for(handle));
}

// Null for an element that will be written whole anyway.
ElementRecords::Pending* ElementRecords::pending_for(Handle handle) {
  const engine::Collection& collection = core_.collection();
  if (collection.version(handle) > newest_) return nullptr;
  const auto [entry, is_new] = pending_.try_emplace(collection.version(handle));
  if (is_new) entry->second.id = collection.id_text(handle);
  return &entry->second;
}

void ElementRecords::note_position(Handle handle, std::uint32_t position) {
  Pending* const pending = pending_for(handle);
  if (pending == nullptr || (!pending->positions.empty() && pending->positions.back() == position))
    return;
  pending->positions.push_back(position);
}

std::size_t ElementRecords::unwritten() const {
  const std::size_t added = core_.collection().size() + erased_.size() - written_;
  return added + pending_.size();
}

// Waiting spares a small store the elements that come and go in between. In a large store they
// live too long for that, and waiting only makes the pause longer. But amendments fall on the same
// elements again and again, so there it pays.
bool ElementRecords::has_long_backlog() const {
  constexpr std::size_t large_store = 32'768;
  const std::size_t live = core_.collection().size();
  const std::size_t records = unwritten() + erased_.size();
  const bool has_edits = core_.log().first_edit != 0 && 8 * pending_.size() >= records;
  return live >= large_store && records >= (has_edits ? 131'072U : 4096U);
}

void ElementRecords::prepare(Database::Changes& changes, Tally& tally, bool folds_all) {
  changes_ = &changes;
  tally_ = &tally;
  const engine::Collection& collection = core_.collection();
  engine::Monitor monitor = core_.resources().monitor;
  std::ranges::sort(erased_);
  for (const Sequence version : std::exchange(erased_, {})) erase_records(version);
  if (folds_all) {
    for (const Handle handle : collection.handles()) {
      const auto chain = chains_.find(collection.version(handle));
      if (chain != chains_.end() && chain->second.keys.size() > 1)
        static_cast<void>(pending_for(handle));
    }
  }
  for (const Sequence version : sorted_keys(pending_)) {
    monitor.count();
    write_amended(version, pending_.at(version), folds_all);
  }
  pending_ = {};
  for (const Handle handle : collection.handles(newest_)) {
    monitor.count();
    write_whole(handle, 0);
  }
  note_loaded(std::exchange(chains_, {}));
}

void ElementRecords::erase_records(Sequence version) {
  const auto erase = [&](const ElementKey& key) {
    changes_->erase(Column::elements, key.bytes());
    tally_->remove(element_hash(key));
  };
  const auto chain = chains_.extract(version);
  chain ? void(std::ranges::for_each(chain.mapped().keys, erase)) : erase({version});
}

void ElementRecords::write_amended(Sequence version, Pending& pending, bool must_fold) {
  constexpr std::size_t least_delta = 160;
  const engine::Collection& collection = core_.collection();
  const Handle handle = collection.find(pending.id);
  if (version > newest_) return write_whole(handle, 0);
  const Sequence checkpoint = core_.log().sequence;
  const auto chain = chains_.find(version);
  const std::size_t so_far = chain == chains_.end() ? 0 : chain->second.delta_bytes;
  if (must_fold || so_far + least_delta >= bytes_of(collection, handle)) {
    erase_records(version);
    write_whole(handle, checkpoint);
    chains_[version].keys = {{version, checkpoint}};
    return;
  }
  RecordChain& records = chains_[version];
  if (records.keys.empty()) records.keys = {{version}};
  read_delta(handle, pending);
  live_.delta.value().previous = records.keys.back().checkpoint;
  records.delta_bytes +=
      write(records.keys.emplace_back(ElementKey{version, checkpoint, /*is_whole=*/false}));
}

void ElementRecords::read_delta(Handle handle, Pending& pending) {
  const engine::Collection& collection = core_.collection();
  const std::span<const engine::Name> items = collection.items(handle);
  const std::span<const double> weights = collection.weights(handle);
  std::vector<std::uint32_t> positions = std::move(pending.positions);
  std::ranges::sort(positions);
  positions.erase(std::ranges::lower_bound(positions, items.size()), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());

  collection.read(handle, live_.element, pending.fields);
  live_.singleton = core_.singleton(handle);
  live_.origin = {collection.sequence(handle), collection.version(handle),
                  collection.is_made_by_links(handle)};
  for (const std::uint32_t at : positions) {
    live_.element.items.emplace_back(std::string(collection.names().text(items[at])),
                                     weights.empty() ? 1 : weights[at]);
    live_.origin.ties.push_back(collection.links().find({collection.id(handle), items[at]}));
  }
  live_.delta = {0, pending.fields, static_cast<std::uint32_t>(items.size()), std::move(positions)};
}

void ElementRecords::write_whole(Handle handle, Sequence checkpoint) {
  core_.collection().read(handle, live_.element);
  core_.collection().read(handle, live_.origin);
  live_.singleton = core_.singleton(handle);
  live_.delta.reset();
  write({live_.origin.version, checkpoint});
}

// Returns the record's size.
std::size_t ElementRecords::write(const ElementKey& key) {
  const std::string bytes = key.bytes();
  const std::string_view record = codec_.encode({Column::elements, bytes}, live_);
  changes_->put(Column::elements, bytes, record);
  tally_->add(element_hash(key));
  return record.size();
}

void ElementAssembler::add(const ElementKey& key, std::string_view record) {
  LiveElement read;
  codec_.decode({Column::elements, key.bytes()}, record, read);
  if (key.is_whole && !read.delta) {
    live_ = std::move(read);
    chain_ = {{key}};
    return;
  }
  if (!read.delta || chain_.keys.empty() || chain_.keys.back().version != key.version ||
      chain_.keys.back().checkpoint != read.delta->previous)
    throw Error(ErrorCode::damaged, "an amended element lacks one of its records");
  live_.apply(std::move(read));
  chain_.keys.push_back(key);
  chain_.delta_bytes += record.size();
}

}  // namespace dynsub::storage
