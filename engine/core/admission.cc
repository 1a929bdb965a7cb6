#include "engine/core/admission.h"

#include "engine/base/text.h"

namespace dynsub::engine {

const Element& Admission::next() {
  Counters& counters = context_.counters;
  const std::size_t position = counters.sequence++;
  const Element& element = collection_.element(position);
  check_(element, position);
  if (collection_.has_own_ids() && !ids_.insert(collection_.own_id(position)).second) {
    throw Error(ErrorCode::invalid_update, "the id " + quote(element.id) + " is given twice",
                position);
  }
  counters.history_hash = hash_insertion(element, counters.history_hash);
  return element;
}

void Admission::add_all(const StageProgress& progress) {
  for (std::size_t done = 1; done <= collection_.size(); ++done) {
    const Element& element = next();
    context_.add(element, done);
    if (progress && done % 4096 == 0) progress("checking", done, collection_.size());
  }
  context_.update_constraint();
}

}  // namespace dynsub::engine
