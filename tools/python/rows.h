#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "dynsub/select.h"
#include "tools/python/binding.h"

// The rows of a `dynsub._table.Table`, which is what any input becomes.

namespace dynsub::python {

template <class Number, std::size_t Dimensions>
using Array = nb::ndarray<const Number, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

/// Whether it has a custom objective or matroid.
[[nodiscard]] bool has_user_code(const Problem& problem);

/// With the payload that the objective reads.
[[nodiscard]] std::vector<Element> elements_of(nb::handle table, const Problem& problem);

/// The rows of any input as vectors, or none for None.
[[nodiscard]] std::vector<std::vector<float>> points_of(nb::handle input);

/// A table as the engine's `Rows`, which refer to the array itself if its type and its layout
/// allow.
class VectorRows {
 public:
  /// Whether the objective takes this table's rows as vectors.
  [[nodiscard]] static bool suits(nb::handle table, const Problem& problem);

  explicit VectorRows(nb::handle table);

  [[nodiscard]] Rows view() const {
    return {array_.data(), count_, dimensions_, type_,    groups_, scores_,
            ids_,          sizes_, given_,      weights_, starts_, columns_};
  }

 private:
  void take_dense(nb::handle matrix);
  void take_sparse(nb::handle matrix);

  nb::ndarray<nb::ro> array_;
  std::size_t count_ = 0;
  std::size_t dimensions_ = 0;
  NumberType type_ = NumberType::float32;
  std::vector<std::string> ids_;
  std::vector<std::string> groups_;
  std::vector<double> scores_;
  std::vector<double> sizes_;
  std::vector<std::uint8_t> given_;
  std::vector<double> weights_;
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> columns_;
};

}  // namespace dynsub::python
