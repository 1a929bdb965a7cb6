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
void read_loads(const Database& database, Sequence oldest, Deliver deliver) {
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
  database.scan(Column::elements, number_key(oldest),
                [&](std::string_view key, std::string_view record) {
                  codec.decode({Column::elements, key}, record, load);
                  return (bytes += record.size()) < load_bytes || hand_over();
                });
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
      plain_.id = next_name(lengths.front());
      keys_.clear();
      for (const std::uint32_t length : lengths.subspan(1)) keys_.emplace_back(next_name(length));
      core_.restore_element(row.has_more ? load.others[others++] : plain_,
                            {keys_, weights.first(row.weights)}, row.sequence, row.singleton);
      weights = weights.subspan(row.weights);
      tally.add(element_hash(row.sequence));
    }
  }

  Tally tally;

 private:
  engine::Core& core_;
  std::vector<engine::Names::Key> keys_;
  Element plain_;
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

Tally load_elements(const Database& database, const Head& head, engine::Core& core) {
  constexpr std::uint64_t worth_a_thread = 10'000;
  LoadQueue queue;
  // However a thread leaves its work, the other must not wait for ever.
  const auto close = [&] { queue.close(); };
  const auto read = [&] {
    const absl::Cleanup closing = close;
    read_loads(database, head.oldest, [&](Load& load) { return queue.put(load); });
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
    read_loads(database, head.oldest, [&](const Load& load) {
      restorer.restore(load);
      return true;
    });
  }
  return restorer.tally;
}

}  // namespace dynsub::storage
