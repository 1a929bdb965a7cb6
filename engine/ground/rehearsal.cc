#include "engine/ground/rehearsal.h"

namespace dynsub::engine {

const Collection& Rehearsal::before(std::size_t position) {
  for (; done_ < position; ++done_) {
    const UpdateRef update = updates_[done_];
    if (update.is_about_selections() || update.as<Solve>() != nullptr) continue;
    if (!copy_) copy_ = collection_.copy(monitor_, /*borrows=*/true);
    monitor_.count();
    copy_->log.count(update.is_edit());
    Editor(*copy_, *this).apply(update, /*keeps_identities=*/true);
  }
  return copy_ ? *copy_ : collection_;
}

}  // namespace dynsub::engine
