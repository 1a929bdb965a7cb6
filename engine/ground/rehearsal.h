#pragma once

#include <cstddef>
#include <memory>

#include "engine/ground/editor.h"

namespace dynsub::engine {

/// The collection as it would be part of the way through a batch. Unlike a `Preview` it knows
/// everything, and costs a copy of all but the vectors if an update so far is about elements.
class Rehearsal final : private Listener {
 public:
  Rehearsal(const Collection& collection, Updates updates, Monitor monitor)
      : collection_(collection), updates_(updates), monitor_(std::move(monitor)) {}

  /// The updates before `position` must be valid. The result lasts until the next call, whose
  /// position must not be lower.
  [[nodiscard]] const Collection& before(std::size_t position);

 private:
  void added(Handle /*handle*/) override {}
  void removing(Handle /*handle*/) override {}
  void editing(const Edit& /*edit*/) override {}
  void item_changed(Handle /*handle*/, const ItemChange& /*change*/) override {}
  void edited(const Edit& /*edit*/) override {}
  void origin_changed(Handle /*handle*/, std::optional<std::uint32_t> /*position*/) override {}

  const Collection& collection_;
  Updates updates_;
  Monitor monitor_;
  std::unique_ptr<Collection> copy_;
  std::size_t done_ = 0;
};

}  // namespace dynsub::engine
