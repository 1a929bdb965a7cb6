#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "dynsub/select.h"
#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// What `select` is given: elements, or the rows of an array.
class Collection {
 public:
  explicit Collection(std::span<const Element> elements) : elements_(elements) {}
  /// Throws `invalid_update` if a column does not match the rows.
  explicit Collection(const Rows& rows);

  [[nodiscard]] std::size_t size() const {
    return rows_ == nullptr ? elements_.size() : rows_->count;
  }
  [[nodiscard]] Catalogue::Shape shape() const;
  /// "5,000 vectors of 64 numbers".
  [[nodiscard]] std::string describe() const;

  /// Valid until the next call.
  [[nodiscard]] const Element& element(std::size_t position);
  [[nodiscard]] std::string id(std::size_t position) const;
  [[nodiscard]] const void* vector(std::size_t position) const;
  /// Any other ids are numbers, which cannot repeat.
  [[nodiscard]] bool has_own_ids() const { return rows_ == nullptr || !rows_->ids.empty(); }
  [[nodiscard]] const std::string& own_id(std::size_t position) const {
    return rows_ == nullptr ? elements_[position].id : rows_->ids[position];
  }

 private:
  std::span<const Element> elements_;
  const Rows* rows_ = nullptr;
  Element row_;
};

}  // namespace dynsub::engine
