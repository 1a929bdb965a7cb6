#include "engine/core/validation.h"

#include <cmath>
#include <deque>

#include "dynsub/error.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/core/coming_selections.h"
#include "engine/core/form.h"
#include "engine/ground/preview.h"

namespace dynsub::engine {
namespace {

template <class Check>
void check_at(std::size_t position, Check check) {
  try {
    check();
  } catch (const Error& error) {
    throw Error(error.code(), error.what(), position, error.reason());
  }
}

// Whether the batch could take some element past a limit. Nearly always it cannot, and then no
// element has to be read.
bool may_outgrow(const Collection& collection, Updates updates) {
  Extent largest;
  Extent added;
  const Overloaded count{
      [&](const Insert& insert) {
        Extent extent{.total = std::abs(insert.element.score)};
        for (const Item& item : insert.element.items) extent.add(item.name.size(), item.weight);
        largest.include(extent);
      },
      [&](const Amend& amendment) {
        for (const Item& item : amendment.add) added.add(item.name.size(), item.weight);
        added.total += std::abs(amendment.score.value.value_or(0));
      },
      [&](const Link& link) { added.add(link.ends[0].size() + link.ends[1].size(), link.weight); },
      [](const auto& /*other*/) {}};
  for (std::size_t i = 0; i < updates.size(); ++i) updates[i].visit(count);
  const auto is_near = [&](Extent extent) {
    extent.include(largest);
    return extent.items + added.items >= limits::items ||
           extent.bytes + added.bytes + limits::name_bytes >= limits::element_text_bytes ||
           !std::isfinite(2 * (extent.total + added.total));
  };
  return is_near(collection.largest_extent(/*exact=*/false)) &&
         is_near(collection.largest_extent(/*exact=*/true));
}

// Takes the updates of a batch in order.
class BatchCheck {
 public:
  BatchCheck(const Collection& collection, const Router& selections, Updates updates, bool strict,
             const Resources& resources)
      : selections_(collection, selections, resources),
        rehearsal_(collection, updates, resources.monitor),
        is_strict_(strict),
        dimensions_(collection.log.dimensions) {
    bool has_amendments = false;
    bool has_links = false;
    bool has_definitions = false;
    bool has_weighted_links = false;
    bool has_detachings = false;
    for (std::size_t i = 0; i < updates.size(); ++i) {
      const auto* link = updates[i].as<Link>();
      has_amendments = has_amendments || updates[i].as<Amend>() != nullptr;
      has_definitions = has_definitions || updates[i].as<Define>() != nullptr;
      has_links = has_links || link != nullptr;
      has_detachings =
          has_detachings || (updates[i].as<Erase>() != nullptr && updates[i].is_edit());
      has_weighted_links = has_weighted_links || (link != nullptr && link->weight != 1);
    }
    checks_extents_ = (has_amendments || has_links) && may_outgrow(collection, updates);
    if (strict || has_amendments || checks_extents_ ||
        (has_links && (has_definitions || !takes_bare_nodes())) ||
        (has_weighted_links && selections.has_parts()))
      preview_ = &previews_.emplace_back(collection);
    has_edges_ = has_links || has_detachings || !collection.links().is_empty();
  }

  // A preview may take an edge, or a node that links made, to be there when it has gone. So where
  // that could decide something, it starts again from the collection as it would really be.
  void check(UpdateRef update, std::size_t position) {
    const bool is_inexact = has_edges_ && preview_ != nullptr;
    const auto start_again = [&] {
      preview_ = &previews_.emplace_back(rehearsal_.before(position));
    };
    if (is_inexact && update.as<Define>() != nullptr) start_again();
    try {
      check_once(update, position);
    } catch (const Error& error) {
      if (!is_inexact || update.is_about_selections() || error.code() != ErrorCode::invalid_update)
        throw;
      start_again();
      check_once(update, position);
    }
  }

 private:
  void check_once(UpdateRef update, std::size_t position) {
    update.visit(Overloaded{
        [&](const Define& one) { selections_.define(one, position, rehearsal_); },
        [&](const Drop& one) { selections_.drop(one); },
        [&](const Solve& one) { selections_.solve(one); }, [&](const Amend& one) { (*this)(one); },
        [&](const auto& one) {
          (*this)(one);
          check_models(one);
        }});
  }

  void operator()(const Insert& insert) {
    const Element& element = insert.element;
    check_form(element);
    check_whole(element);
    check_length(element, dimensions_, "other");
    if (preview_ == nullptr) return;
    if (is_strict_ && preview_->is_live(element.id))
      refuse(Reason::id_is_live, "the id {} is already live", quote(element.id));
    preview_->insert(element);
  }

  void operator()(const Erase& erase) {
    check_id(erase.id);
    if (preview_ == nullptr) return;
    if (is_there(erase.id)) preview_->erase(erase.id);
    if (erase.detach) preview_->detach(erase.id);
  }

  void operator()(const Expire& expire) {
    if (preview_ == nullptr) return;
    for (auto due = preview_->first_due(); due && due->time <= expire.time;
         due = preview_->first_due())
      preview_->erase(due->id);
    preview_->expire(expire.time);
  }

  void operator()(const Amend& amendment) {
    Element element{.id = amendment.id, .items = amendment.add};
    overwrite_fields(amendment, element);
    check_form(element);
    if (amendment.remove.size() > limits::items)
      refuse("there are more than {} items to remove", limits::items);
    Extent removed;
    for (const std::string& item : amendment.remove) {
      check_name(item, "item");
      removed.add(item.size(), 0);
    }
    check_extent(removed);
    if (!is_there(amendment.id)) return;
    check_length(element, dimensions_, "other");
    const Tags before = preview_->tags(amendment.id);
    const Element& amended = preview_->amend(amendment);
    std::vector<Item> added = std::move(element.items);
    element = amended;
    element.items = std::move(added);
    for_each_match(
        element.id, [&] { return Tags(amended); },
        [&](const NamedSelection& selection) {
          const bool takes_given = selections_.takes_given(selection);
          if (selection.filter().matches(before))
            return selection.check().check_part(element, takes_given);
          Element whole = amended;
          whole.items = preview_->items(amendment.id);
          selection.check()(whole, takes_given);
        });
    check_models(amended);
    if (checks_extents_) check_extent(preview_->extent(amendment.id));
  }

  void operator()(const Link& link) {
    try {
      for (const std::string& end : link.ends) check_id(end);
      if (link.weight != 1) {
        const Item item(link.ends[1], link.weight);
        check_weight(item);
        check_new_item(link.ends[0], item);
        if (!link.directed) check_new_item(link.ends[1], item);
      }
    } catch (const Error& error) {
      refuse(error.reason(), "in the link from {} to {}, {}", quote(link.ends[0]),
             quote(link.ends[1]), error.what());
    }
    if (preview_ == nullptr) return;
    for (const std::string& end : link.ends) {
      if (!preview_->is_live(end)) check_bare_node(end);
    }
    preview_->link(link);
    if (!checks_extents_) return;
    for (const std::string& end : link.ends) check_extent(preview_->extent(end));
  }

  void operator()(const Unlink& unlink) {
    for (const std::string& end : unlink.ends) check_id(end);
    if (preview_ != nullptr) preview_->unlink(unlink);
  }

  template <class MakeTags, class Check>
  void for_each_match(std::string_view id, MakeTags make_tags, Check check) const {
    selections_.for_each_match(make_tags, [&](const NamedSelection& selection) {
      try {
        check(selection);
      } catch (const Error& error) {
        const std::string user = selections_.describe(selection);
        if (user.empty()) throw;
        refuse_as_unsuited(error, id, user);
      }
    });
  }

  void check_whole(const Element& element) const {
    for_each_match(
        element.id, [&] { return Tags(element); },
        [&](const NamedSelection& selection) {
          selection.check()(element, selections_.takes_given(selection));
        });
  }

  void check_new_item(const std::string& id, const Item& item) const {
    const auto make_tags = [&] {
      return preview_->is_live(id) ? preview_->tags(id) : Tags(Element());
    };
    for_each_match(id, make_tags,
                   [&](const NamedSelection& selection) { selection.check().check_item(item); });
  }

  template <class Change>
  void check_models(const Change& change) {
    for (ModelCheck& model : selections_.models()) {
      try {
        model(change);
      } catch (const Error& error) {
        const std::string user = selections_.describe(model.selection());
        if (user.empty()) throw;
        refuse("in {}, {}", user, error.what());
      }
    }
  }

  [[nodiscard]] bool is_there(const std::string& id) const {
    const bool is_live = preview_->is_live(id);
    if (!is_live && is_strict_) refuse(Reason::id_is_not_live, "the id {} is not live", quote(id));
    return is_live;
  }

  void check_bare_node(const std::string& id) const {
    try {
      check_whole({.id = id, .items = {id}});
    } catch (const Error& error) {
      refuse(error.reason(), "the link would create a node, and {}; insert it first", error.what());
    }
  }

  [[nodiscard]] bool takes_bare_nodes() const {
    try {
      check_bare_node("node");
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  ComingSelections selections_;
  Rehearsal rehearsal_;
  bool is_strict_;
  std::size_t dimensions_;
  bool checks_extents_ = false;
  bool has_edges_ = false;
  std::deque<Preview> previews_;  // The checks of models refer to elements of the earlier ones.
  Preview* preview_ = nullptr;    // Only if it matters what is live.
};

}  // namespace

void validate_batch(const Collection& collection, const Router& selections, Updates updates,
                    bool strict, const Resources& resources) {
  BatchCheck batch(collection, selections, updates, strict, resources);
  Monitor monitor = resources.monitor;
  for (std::size_t i = 0; i < updates.size(); ++i) {
    monitor.count();
    check_at(i, [&] { batch.check(updates[i], i); });
  }
}

void validate_next(const Collection& collection, const ElementCheck* check,
                   const Element& element) {
  check_at(collection.size(), [&] {
    std::size_t dimensions = collection.log.dimensions;
    check_form(element);
    if (check != nullptr) (*check)(element, /*takes_given=*/true);
    check_length(element, dimensions, "other");
    if (collection.find(element.id) != no_handle)
      refuse(Reason::id_is_live, "the id {} is given twice", quote(element.id));
  });
}

}  // namespace dynsub::engine
