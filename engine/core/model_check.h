#pragma once

#include <string_view>

#include "engine/core/selector.h"
#include "engine/ground/preview.h"

namespace dynsub::engine {

/// Refuses the updates of a batch, taken in order, that are outside an algorithm's `Model`.
class ModelCheck {
 public:
  explicit ModelCheck(const Selector& selector)
      : preview_(selector.view().collection(), &selector.view()),
        selector_(selector),
        algorithm_(selector.problem().algorithm),
        model_(selector.model()) {}

  void operator()(const Insert& insert);
  void operator()(const Erase& erase);
  void operator()(const Expire& expire);
  void operator()(const Solve& /*solve*/) {}
  void operator()(const Amend& amendment);
  void operator()(const Link& /*link*/) const { refuse_edges(); }
  void operator()(const Unlink& /*unlink*/) const { refuse_edges(); }

 private:
  void check_insertion() const;
  void check_deletion(std::string_view id, const char* action);
  void check_announced(std::string_view id, const char* action);
  [[noreturn]] void refuse_edges() const;

  Preview preview_;
  const Selector& selector_;
  std::string_view algorithm_;
  Model model_;
};

}  // namespace dynsub::engine
