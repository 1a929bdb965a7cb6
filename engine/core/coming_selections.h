#pragma once

#include <absl/container/flat_hash_set.h>

#include <list>
#include <string>

#include "engine/core/model_check.h"
#include "engine/core/router.h"
#include "engine/ground/rehearsal.h"

namespace dynsub::engine {

/// The selections as they would be part of the way through a batch that has not been applied. Those
/// that the batch defines have no elements here.
class ComingSelections {
 public:
  ComingSelections(const Collection& collection, const Router& present, const Resources& resources);

  // These three throw `invalid_update`.
  void define(const Define& definition, std::size_t position, Rehearsal& rehearsal);
  void drop(const Drop& drop);
  void solve(const Solve& solve);

  /// See `Router`.
  template <class MakeTags, class Visit>
  void for_each_match(MakeTags make_tags, Visit visit) const {
    present_.for_each_match(make_tags, [&](const NamedSelection& selection) {
      if (gone_.empty() || !gone_.contains(&selection)) visit(selection);
    });
    defined_.for_each_match(make_tags, visit);
  }

  [[nodiscard]] bool takes_given(const NamedSelection& selection) const {
    return selection.selector().takes_given() || &selection == given_k_;
  }
  /// One for each selection whose algorithm does not take every kind of update.
  [[nodiscard]] std::list<ModelCheck>& models() { return models_; }
  /// For a message. It is empty while there is only the first problem.
  [[nodiscard]] std::string describe(const NamedSelection& selection) const;

 private:
  [[nodiscard]] const NamedSelection* find(std::string_view name) const;
  [[nodiscard]] std::size_t size() const;
  void remove(const NamedSelection& selection);

  const Collection& collection_;
  const Resources& resources_;
  const Router& present_;
  absl::flat_hash_set<const NamedSelection*> gone_;  // Of those.
  Router defined_;
  const NamedSelection* given_k_ =
      nullptr;  // By a solve. `auto` takes given elements from then on.
  std::list<ModelCheck> models_;
};

}  // namespace dynsub::engine
