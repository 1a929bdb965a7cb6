#include "storage/disk/spooler.h"

#include <rocksdb/env.h>

#include <tuple>

namespace dynsub::storage {

bool Spooler::is_wanted() const {
  return !spool_ && small_records_ == folder_.disk().records_before_spool && !folder_.has_moved() &&
         Spool::is_safe_in(folder_);
}

void Spooler::start() {
  try {
    spool_.emplace(folder_);
  } catch (const Error&) {
    // The log can do without it. If the disk has failed, the next write says so.
    std::ignore = folder_.env()->DeleteFile(folder_.file(Spool::file_name));
  }
}

void Spooler::append(Spool::Entry entry) {
  const bool is_small = entry.record.size() <= Spool::largest_record;
  small_records_ += is_small ? 1 : 0;
  if (!spool_ || !is_small) {
    drain();
    return outlet_({&entry, 1});
  }
  if (!spool_->has_room_for(entry)) drain();
  spool_->add(entry);
}

void Spooler::drain() {
  if (!spool_ || spool_->bytes().empty()) return;
  outlet_(Spool::entries_in(spool_->bytes()));
  spool_->clear();
}

void Spooler::remove() {
  drain();
  spool_.reset();
  if (!folder_.has_moved() && folder_.list().contains(Spool::file_name))
    folder_.remove(Spool::file_name);
}

}  // namespace dynsub::storage
