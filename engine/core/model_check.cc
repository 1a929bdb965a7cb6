#include "engine/core/model_check.h"

#include "engine/base/refusals.h"
#include "engine/base/text.h"

namespace dynsub::engine {

void ModelCheck::operator()(const Insert& insert) {
  const Element& element = insert.element;
  if (preview_.is_live(element.id)) {
    check_deletion(element.id, "replacing");
    preview_.erase(element.id);
  }
  if (!selector_.view().filter().matches(element.group)) return;
  check_insertion();
  preview_.insert(element);
}

void ModelCheck::operator()(const Erase& erase) {
  if (erase.detach) refuse_edges();
  if (!preview_.is_live(erase.id)) return;
  check_deletion(erase.id, "deleting");
  preview_.erase(erase.id);
}

void ModelCheck::operator()(const Expire& expire) {
  for (auto due = preview_.first_due(); due && due->time <= expire.time;
       due = preview_.first_due()) {
    check_deletion(due->id, "expiring");
    preview_.erase(due->id);
  }
}

void ModelCheck::operator()(const Amend& amendment) {
  if (!preview_.is_live(amendment.id)) return;
  check_deletion(amendment.id, "amending");
  check_insertion();
  preview_.amend(amendment);
}

void ModelCheck::check_insertion() const {
  if (model_ == Model::deletions_only)
    refuse("{} takes no insertion after the first deletion", algorithm_);
}

void ModelCheck::check_deletion(std::string_view id, const char* action) {
  if (model_ == Model::insertions_only)
    refuse("{} {} is a deletion, and {} takes none", action, quote(id), algorithm_);
  check_announced(id, action);
  if (model_ == Model::insertions_then_deletions) model_ = Model::deletions_only;
}

void ModelCheck::check_announced(std::string_view id, const char* action) {
  const auto time = preview_.expires(id);
  if (!time) refuse("{} {} was not announced: {} needs its expires", action, quote(id), algorithm_);
  const Preview::Due first = preview_.first_due().value();
  if (first.time < *time) {
    refuse("{} {} (expires {}) is out of the announced order: {} expires at {}", action, quote(id),
           *time, quote(first.id), first.time);
  }
}

void ModelCheck::refuse_edges() const {
  refuse("to {}, changing an edge is a deletion of its ends that was not announced; {} takes that",
         algorithm_, Problem().algorithm);
}

}  // namespace dynsub::engine
