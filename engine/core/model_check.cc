#include "engine/core/model_check.h"

#include "engine/base/refusals.h"
#include "engine/base/text.h"

namespace dynsub::engine {

ModelCheck::ModelCheck(const NamedSelection& selection, const Collection& then,
                       std::span<const Handle> members)
    : selection_(selection), preview_(none_.collection(), &none_) {
  if (!then.links().is_empty()) refuse("{} takes no collection that has links", algorithm_);
  for (const Handle handle : members) {
    then.read(handle, members_.emplace_back(), parts<&Element::expires>);
    preview_.insert(members_.back());
  }
}

void ModelCheck::operator()(const Insert& insert) { replace(insert.element, "replacing"); }
void ModelCheck::operator()(const Element& amended) { replace(amended, "amending"); }

void ModelCheck::replace(const Element& element, const char* action) {
  if (preview_.is_live(element.id)) {
    check_deletion(element.id, action);
    preview_.erase(element.id);
  }
  if (!selection_.filter().matches(Tags(element))) return;
  if (model_ == Model::deletions_only)
    refuse("{} takes no insertion after the first deletion", algorithm_);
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
