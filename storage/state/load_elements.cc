#include "storage/state/load_elements.h"

#include <absl/cleanup/cleanup.h>

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <span>
#include <system_error>
#include <utility>
#include <vector>

#include "engine/ground/collection.h"
#include "storage/state/checkpoint.h"

namespace dynsub::storage {
namespace {

using Load = LoadedElements;

// Hands over one load after another, for as long as `deliver` returns true.
template <class Deliver>
void read_loads(const Database& database, Sequence oldest, Tally& tally, RecordChains& chains,
                Deliver deliver) {
  constexpr std::size_t load_bytes = std::size_t{128} << 10U;  // Of records.
  Codec codec;
  Load load;
  std::size_t bytes = 0;
  const auto hand_over = [&] {
    const bool wants_more = deliver(load);
    load.clear();
    bytes = 0;
    return wants_more;
  };
  // Only the next key shows whether an element has more records than its first.
  ElementKey last;
  std::string first_record;
  ElementAssembler assembler;
  const auto end_element = [&] {
    if (last.checkpoint != 0) {
      load.add(assembler.element());
      chains[last.version] = std::exchange(assembler.chain(), {});
    } else if (last.version != 0) {
      codec.decode({Column::elements, last.bytes()}, first_record, load);
    }
    last = {};
    return bytes < load_bytes || hand_over();
  };
  database.scan(Column::elements, number_key(oldest),
                [&](std::string_view text, std::string_view record) {
                  const ElementKey key = ElementKey::of(text);
                  if (key.version != last.version && !end_element()) return false;
                  if (key.checkpoint == 0) {
                    first_record = record;
                  } else {
                    if (last.version != 0 && last.checkpoint == 0)
                      assembler.add(last, first_record);
                    assembler.add(key, record);
                  }
                  tally.add(element_hash(last = key));
                  bytes += record.size();
                  return true;
                });
  end_element();
  hand_over();
}

class Restorer {
 public:
  explicit Restorer(engine::Core& core) : core_(core) {}

  void restore(const Load& load) {
    const char* text = load.text.data();
    std::span<const double> weights = load.weights;
    for (std::size_t others = 0; const Load::Row& row : load.rows) {
      const auto next_name = [&](std::uint32_t length) {
        return std::string_view(std::exchange(text, text + length), length);
      };
      const auto lengths = std::span(load.lengths).subspan(row.first_name, row.names);
      plain_.element.id = next_name(lengths.front());
      keys_.clear();
      for (const std::uint32_t length : lengths.subspan(1)) keys_.emplace_back(next_name(length));
      plain_.origin.identity = plain_.origin.version = row.sequence;
      const LiveElement& rest = row.has_more ? load.others[others++] : plain_;
      core_.restore_element(rest.element, {keys_, weights.first(row.weights)}, rest.origin,
                            row.singleton);
      weights = weights.subspan(row.weights);
    }
  }

 private:
  engine::Core& core_;
  std::vector<engine::Names::Key> keys_;
  LiveElement plain_;
};

// Takes loads from one thread to another, and the used ones back.
class LoadQueue {
 public:
  // Both trade one load for another, and return false once there is nothing more to do.
  bool put(Load& load) {
    std::unique_lock lock(mutex_);
    if (full_.size() == most_ahead) {
      changed_.wait(lock, [&] { return is_closed_ || full_.size() <= most_ahead / 2; });
    }
    full_.push_back(std::exchange(load, {}));
    if (!used_.empty()) {
      load = std::move(used_.back());
      used_.pop_back();
    }
    if (full_.size() == most_ahead / 2) changed_.notify_all();
    return !is_closed_;
  }

  bool take(Load& load) {
    std::unique_lock lock(mutex_);
    used_.push_back(std::move(load));
    changed_.wait(lock, [&] { return is_closed_ || !full_.empty(); });
    if (full_.empty()) return false;
    load = std::move(full_.front());
    full_.pop_front();
    if (full_.size() == most_ahead / 2) changed_.notify_all();
    return true;
  }

  void close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    changed_.notify_all();
  }

 private:
  // A thread that has had to wait is woken at half of this, and not for every load.
  static constexpr std::size_t most_ahead = 16;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Load> full_;
  std::vector<Load> used_;
  bool is_closed_ = false;
};

}  // namespace

Tally load_elements(const Database& database, const Head& head, engine::Core& core,
                    RecordChains& chains) {
  constexpr std::uint64_t worth_a_thread = 10'000;
  Tally tally;
  LoadQueue queue;
  // However a thread leaves its work, the other must not wait for ever.
  const auto close = [&] { queue.close(); };
  const auto read = [&] {
    const absl::Cleanup closing = close;
    read_loads(database, head.oldest, tally, chains, [&](Load& load) { return queue.put(load); });
  };
  std::future<void> reading;
  try {
    if (core.resources().threads != 1 && head.tally(Column::elements).count >= worth_a_thread)
      reading = std::async(std::launch::async, read);
  } catch (const std::system_error&) {
    // The process may have no more threads.
  }
  Restorer restorer(core);
  if (reading.valid()) {
    const absl::Cleanup closing = close;
    for (Load load; queue.take(load);) restorer.restore(load);
    reading.get();
  } else {
    read_loads(database, head.oldest, tally, chains, [&](const Load& load) {
      restorer.restore(load);
      return true;
    });
  }
  return tally;
}

}  // namespace dynsub::storage
