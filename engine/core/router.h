#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/named_selection.h"

namespace dynsub::engine {

/// Owns the selections, and finds those that an element matches. A selection with `where` is listed
/// under one of those tags, so an element that lacks that tag costs it nothing.
class Router {
 public:
  using ByName = std::map<std::string_view, std::unique_ptr<NamedSelection>>;

  /// It takes the place of any that has its name.
  NamedSelection& add(std::unique_ptr<NamedSelection> selection);
  /// The name may be absent.
  void remove(std::string_view name);

  /// Or null.
  [[nodiscard]] NamedSelection* find(std::string_view name) const;
  [[nodiscard]] const ByName& by_name() const { return by_name_; }
  /// Those that are about all the elements together, with that of the first problem at the front,
  /// and whether there are any others.
  [[nodiscard]] std::span<NamedSelection* const> about_all() const { return about_all_; }
  [[nodiscard]] bool has_parts() const { return about_all_.size() < by_name_.size(); }
  /// Those whose algorithm does not take every kind of update.
  [[nodiscard]] std::span<NamedSelection* const> restricted() const { return restricted_; }

  /// Calls `visit` once with each selection that matches. `make_tags` is called only if needed.
  template <class MakeTags, class Visit>
  void for_each_match(MakeTags make_tags, Visit visit) const {
    for (NamedSelection* const selection : about_all_) visit(*selection);
    if (!has_parts()) return;
    const Tags& tags = make_tags();
    const auto visit_matching = [&](const List& selections) {
      for (NamedSelection* const selection : selections) {
        if (selection->filter().matches(tags)) visit(*selection);
      }
    };
    visit_matching(without_where_);
    const std::span<const std::string_view> all = tags.all();
    for (auto tag = all.begin(); tag != all.end(); ++tag) {
      const auto listed = by_tag_.find(absl::string_view(tag->data(), tag->size()));
      if (listed != by_tag_.end() && std::find(all.begin(), tag, *tag) == tag)
        visit_matching(listed->second);
    }
  }

 private:
  using List = std::vector<NamedSelection*>;

  ByName by_name_;
  List about_all_;
  List without_where_;
  absl::flat_hash_map<std::string, List> by_tag_;
  List restricted_;
};

/// For a message about a name that is not among these.
[[nodiscard]] std::string no_such_selection(std::string_view name, const Router& router);
[[nodiscard]] std::string no_such_selection(std::string_view name,
                                            std::span<const std::string_view> others);

}  // namespace dynsub::engine
