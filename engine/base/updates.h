#pragma once

#include <cstddef>
#include <ranges>
#include <span>
#include <type_traits>
#include <variant>

#include "dynsub/batch.h"

namespace dynsub::engine {

/// Refers to an `Update` or an `AnyUpdate`, whose first kinds are the same.
class UpdateRef {
 public:
  UpdateRef(const Update& update) : closed_(&update) {}
  UpdateRef(const AnyUpdate& update) : any_(&update) {}

  [[nodiscard]] std::size_t kind() const {
    return any_ != nullptr ? any_->index() : closed_->index();
  }

  /// Null if it is of another kind.
  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    if constexpr (std::is_constructible_v<Update, Kind>) {
      if (any_ == nullptr) return std::get_if<Kind>(closed_);
    }
    return std::get_if<Kind>(any_);
  }

  template <class Visit>
  decltype(auto) visit(Visit&& visit) const {
    return any_ != nullptr ? std::visit(visit, *any_) : std::visit(visit, *closed_);
  }

  /// Whether it is of a kind that changes elements in place, or the selections. Those came with
  /// format 4.
  [[nodiscard]] bool is_edit() const {
    const auto* erase = as<Erase>();
    return erase != nullptr ? erase->detach : kind() >= std::variant_size_v<Update>;
  }

  [[nodiscard]] bool is_about_selections() const {
    return as<Define>() != nullptr || as<Drop>() != nullptr;
  }

  [[nodiscard]] const void* address() const {
    return any_ != nullptr ? static_cast<const void*>(any_) : closed_;
  }

 private:
  const Update* closed_ = nullptr;
  const AnyUpdate* any_ = nullptr;
};

/// Refers to a row of either, so that neither has to be copied into the other.
class Updates {
 public:
  Updates() = default;
  Updates(const Update* first, std::size_t size) : closed_(first), size_(size) {}
  Updates(const AnyUpdate* first, std::size_t size) : any_(first), size_(size) {}
  template <std::ranges::contiguous_range Row>
  Updates(const Row& row) : Updates(std::ranges::data(row), std::ranges::size(row)) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] UpdateRef operator[](std::size_t at) const {
    return any_ != nullptr ? UpdateRef(any_[at]) : UpdateRef(closed_[at]);
  }
  [[nodiscard]] Updates first(std::size_t count) const { return part(0, count); }
  [[nodiscard]] Updates from(std::size_t at) const { return part(at, size_ - at); }

  template <class Test>
  [[nodiscard]] bool any_of(Test test) const {
    for (std::size_t at = 0; at < size_; ++at) {
      if (test((*this)[at])) return true;
    }
    return false;
  }

 private:
  [[nodiscard]] Updates part(std::size_t at, std::size_t count) const {
    return any_ != nullptr ? Updates(any_ + at, count) : Updates(closed_ + at, count);
  }

  const Update* closed_ = nullptr;
  const AnyUpdate* any_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace dynsub::engine
