#pragma once

#include <deque>
#include <span>
#include <string_view>

#include "engine/core/named_selection.h"
#include "engine/ground/preview.h"

namespace dynsub::engine {

/// Refuses the updates of a batch, taken in order, that are outside an algorithm's `Model`.
class ModelCheck {
 public:
  explicit ModelCheck(const NamedSelection& selection)
      : selection_(selection), preview_(none_.collection(), &selection.selector().view()) {}
  /// For a selection that the batch defines, over these elements of the collection as it is `then`.
  ModelCheck(const NamedSelection& selection, const Collection& then,
             std::span<const Handle> members);

  [[nodiscard]] const NamedSelection& selection() const { return selection_; }

  void operator()(const Insert& insert);
  void operator()(const Erase& erase);
  void operator()(const Expire& expire);
  /// For an amendment of a live element, which has these fields afterwards.
  void operator()(const Element& amended);
  void operator()(const Link& /*link*/) const { refuse_edges(); }
  void operator()(const Unlink& /*unlink*/) const { refuse_edges(); }

 private:
  void replace(const Element& element, const char* action);
  void check_deletion(std::string_view id, const char* action);
  void check_announced(std::string_view id, const char* action);
  [[noreturn]] void refuse_edges() const;

  const NamedSelection& selection_;
  std::string_view algorithm_ = selection_.problem().algorithm;
  Model model_ = selection_.selector().model();
  View none_{selection_.selector().view().collection(), /*is_part=*/true};
  std::deque<Element> members_;  // Only their ids and times.
  Preview preview_;
};

}  // namespace dynsub::engine
