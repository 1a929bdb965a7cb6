#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "dynsub/element.h"
#include "engine/base/large_table.h"
#include "engine/base/types.h"
#include "engine/ground/collection.h"
#include "engine/numeric/aligned.h"
#include "engine/numeric/sketch.h"
#include "engine/numeric/sparse_vector.h"
#include "engine/objectives/similarity.h"

namespace dynsub::engine {

/// Vectors that their owner keeps, dense or sparse, or the rows of a matrix of distances.
///
/// The *similarity* of two points is computed in doubles and rounded to a float. It is minus their
/// distance under a metric, and otherwise counts as 0 if it is below 10⁻³⁰. All that users are told
/// rests on it. Where it can, searching goes by a sketch of a byte for each entry, which is many
/// times faster: by estimates where a small error does no harm, and by ceilings to rule pairs out.
/// Points with no sketches give their similarities for both.
class Points {
 public:
  explicit Points(const Similarity& similarity) : kernel_(similarity) {}
  /// For a collection's elements. If that keeps sketches by now, these use them and make none.
  Points(const Similarity& similarity, const Collection& collection)
      : kernel_(similarity), collection_(&collection), shared_(collection.sketches()) {}

  /// Makes room for the slots below `count`. The length and the type never change.
  void resize(std::size_t count, std::size_t dimensions, NumberType type = NumberType::float32);
  /// The vector must stay where it is. Threads may set different slots at once.
  void set(Slot slot, const void* vector);
  /// The same two for the collection's elements. With `sparse` rows, the handles are their numbers.
  void resize(std::size_t count, const Rows* sparse = nullptr);
  void set(Slot slot, Handle handle);

  /// Stands for the similarity of a point that nothing serves. No true one is below it.
  [[nodiscard]] float bottom() const { return kernel_.is_distance() ? -1e30F : 0; }

  [[nodiscard]] float similarity(Slot one, Slot other) const;
  /// Writes the similarity of `one` to each of the others.
  void measure(Slot one, std::span<const Slot> others, float* out) const;
  /// The same from the sketches. `out` is resized, and may end up longer than `others`.
  void read(Slot one, std::span<const Slot> others, Reading reading, Aligned<float>& out) const;
  /// Reads ceilings, and then measures where `matters(other, ceiling)`. Returns those places.
  template <class Matters>
  std::vector<std::size_t> measure_where(Slot one, std::span<const Slot> others, Matters matters,
                                         Aligned<float>& out) const {
    read(one, others, Reading::ceiling, out);
    std::vector<std::size_t> places;
    std::vector<Slot> slots;
    for (std::size_t i = 0; i < others.size(); ++i) {
      if (!matters(others[i], out[i])) continue;
      places.push_back(i);
      slots.push_back(others[i]);
    }
    std::vector<float> similarities(slots.size());
    measure(one, slots, similarities.data());
    for (std::size_t i = 0; i < places.size(); ++i) out[places[i]] = similarities[i];
    return places;
  }

  /// Whether the two have the same vector.
  [[nodiscard]] bool are_copies(Slot one, Slot other) const;
  /// The same for those that do.
  [[nodiscard]] std::uint64_t hash(Slot slot) const;
  /// The vector times its factor.
  void write_scaled(Slot slot, std::span<float> out) const;

  /// No similarity to this point is above this. It is infinite for the dot product.
  [[nodiscard]] float cap(Slot slot) const;
  [[nodiscard]] double length(Slot slot) const { return std::sqrt(record(slot).square); }
  /// A usual estimate is off by about this share of the distance to its ceiling. A ceiling allows
  /// for rounding errors that all point one way, and they seldom do.
  [[nodiscard]] double usual_error() const {
    return 0.7 / std::sqrt(static_cast<double>(dimensions_));
  }

  /// Whether they are dense vectors, which `write_scaled` needs.
  [[nodiscard]] bool has_coordinates() const {
    return sparse_ == nullptr && kernel_.kind() != Kernel::Kind::precomputed;
  }
  [[nodiscard]] bool has_sketches() const {
    return has_coordinates() && kernel_.kind() != Kernel::Kind::manhattan;
  }
  [[nodiscard]] const Kernel& kernel() const { return kernel_; }
  [[nodiscard]] std::size_t size() const { return records_.size(); }
  [[nodiscard]] std::size_t dimensions() const { return dimensions_; }

  /// Whether vectors of this kind serve as their own sketches.
  [[nodiscard]] static bool are_sketches(NumberType type, std::size_t dimensions) {
    return type == NumberType::int8 && takes_whole_bytes(dimensions);
  }

 private:
  friend class Panel;

  struct Record {
    const void* vector = nullptr;
    double square = 0;
    double factor = 0;  // See `Kernel::factor`.
    Sketch sketch;
    Handle row{};  // In the collection, and so in a matrix or among sparse rows.
  };

  [[nodiscard]] const Record& record(Slot slot) const { return records_[index(slot)]; }
  [[nodiscard]] const std::int8_t* bytes(Slot slot) const {
    if (shared_ != nullptr) return shared_->bytes(record(slot).row);
    return bytes_.empty() ? static_cast<const std::int8_t*>(record(slot).vector)
                          : &bytes_[index(slot) * dimensions_];
  }
  /// Hints that the point's sketch will soon be read.
  void prefetch(Slot slot) const {
    for (std::size_t at = 0; at < dimensions_; at += 64) __builtin_prefetch(bytes(slot) + at, 0, 2);
    __builtin_prefetch(&record(slot));
  }
  [[nodiscard]] SparseVector sparse(Slot slot) const {
    return sparse_row(*sparse_, index(record(slot).row));
  }
  [[nodiscard]] float rounded(double similarity) const {
    return similarity < 1e-30 && !kernel_.is_distance() ? 0 : static_cast<float>(similarity);
  }
  [[nodiscard]] double without_coordinates(Slot one, Slot other) const;
  [[nodiscard]] std::span<const float> floats(Slot slot, Aligned<float>& scratch) const;

  Kernel kernel_;
  const Collection* collection_ = nullptr;
  const Sketches* shared_ = nullptr;
  Comparison comparison_;
  const Rows* sparse_ = nullptr;
  std::size_t dimensions_ = 0;
  NumberType type_ = NumberType::float32;
  LargeTable<Record> records_;
  LargeTable<std::int8_t> bytes_;
};

}  // namespace dynsub::engine
