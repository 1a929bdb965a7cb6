#include "tools/cli/batch_reader.h"

#include <algorithm>
#include <utility>

#include "tools/cli/console.h"

namespace dynsub::cli {
namespace {

constexpr std::size_t most_bytes_ahead = std::size_t{4} << 20U;
constexpr std::size_t most_bytes_kept = most_bytes_ahead / 4;
constexpr std::size_t most_updates_ahead = 3000;

}  // namespace

BatchReader::BatchReader(formats::Input& input, formats::Lines& lines,
                         formats::UpdateReader& reader, Rules rules)
    : input_(input), lines_(lines), reader_(reader), rules_(std::move(rules)), thread_([this] {
        read_all();
      }) {}

BatchReader::~BatchReader() {
  {
    const std::scoped_lock lock(mutex_);
    is_unwanted_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void BatchReader::read_all() {
  std::exception_ptr failure;
  input_.when_idle([this] { hand_over(); });
  try {
    // Waiting for a line hands the batch over.
    for (std::uint64_t total = 0; !rules_.ahead.empty() || reader_.next_line();) {
      read_one();
      if (rules_.is_complete(filling_.size, ++total) || filling_.bytes >= most_bytes_ahead)
        hand_over();
    }
  } catch (...) {
    failure = std::current_exception();
  }
  const std::scoped_lock lock(mutex_);
  if (filling_.size > 0) ready_.push_back(std::move(filling_));
  failure_ = failure;
  has_ended_ = true;
  changed_.notify_all();
}

void BatchReader::read_one() {
  if (filling_.size == filling_.updates.size()) {
    filling_.updates.updates().emplace_back();
    filling_.lines.emplace_back();
  }
  AnyUpdate& update = filling_.updates.updates()[filling_.size];
  std::uint64_t& line = filling_.lines[filling_.size];
  if (rules_.ahead.empty()) {
    reader_.parse_line(update);
    line = lines_.number();
  } else {
    update = std::move(rules_.ahead.front().update);
    line = rules_.ahead.front().line;
    rules_.ahead.pop_front();
  }
  filling_.bytes += reader_.bytes();
  ++filling_.size;
  if (!rules_.mark) return;
  rules_.mark->advance(update);
  filling_.mark = *rules_.mark;
}

void BatchReader::hand_over() {
  std::unique_lock lock(mutex_);
  if (filling_.size > 0) {
    filling_.share_read = input_.share_read();
    ready_updates_ += filling_.size;
    ready_bytes_ += filling_.bytes;
    ready_.push_back(std::exchange(filling_, {}));
    changed_.notify_all();
  }
  if (ready_updates_ >= most_updates_ahead || ready_bytes_ >= most_bytes_ahead) {
    // Waiting for half of the room spares the two threads a wake-up for every small batch.
    changed_.wait(lock, [&] { return is_unwanted_ || has_half_the_room(); });
  }
  if (is_unwanted_) throw Interrupted("nobody wants the rest");
  throw_if_interrupted();
  if (!filling_.updates.empty() || spare_.empty()) return;
  filling_ = std::move(spare_.back());
  spare_.pop_back();
  lock.unlock();
  // An update keeps the memory of the largest that it has ever held, so now and then all start
  // anew.
  filling_.bytes_held += std::exchange(filling_.bytes, 0);
  filling_.size = 0;
  if (filling_.bytes_held >= most_bytes_kept) filling_ = {};
}

bool BatchReader::has_half_the_room() const {
  return 2 * ready_updates_ <= most_updates_ahead && 2 * ready_bytes_ <= most_bytes_ahead;
}

bool BatchReader::next(ReadBatch& batch) {
  if (batch.bytes >= most_bytes_kept) batch = {};  // The reader may not come for it soon.
  std::unique_lock lock(mutex_);
  spare_.push_back(std::move(batch));
  changed_.wait(lock, [&] { return has_ended_ || !ready_.empty(); });
  if (ready_.empty() && failure_) std::rethrow_exception(failure_);
  if (ready_.empty()) return false;
  batch = std::move(ready_.front());
  ready_.pop_front();
  batch.updates.updates().resize(batch.size);
  batch.lines.resize(batch.size);
  ready_updates_ -= std::min(ready_updates_, batch.size);
  ready_bytes_ -= std::min(ready_bytes_, batch.bytes);
  if (has_half_the_room()) changed_.notify_all();
  return true;
}

}  // namespace dynsub::cli
