#include "engine/algorithms/exemplars/points.h"

#include <algorithm>
#include <cstring>
#include <limits>

#include "engine/base/hash.h"
#include "engine/base/prefetch.h"
#include "engine/numeric/byte_products.h"

namespace dynsub::engine {

void Points::resize(std::size_t count, std::size_t dimensions, NumberType type) {
  dimensions_ = dimensions;
  type_ = type;
  comparison_ = kernel_.comparison(dimensions);
  records_.resize(count);
  if (has_sketches() && shared_ == nullptr && !are_sketches(type, dimensions))
    bytes_.resize(count * dimensions);
}

void Points::set(Slot slot, const void* vector) {
  Record& added = records_[index(slot)];
  added.vector = vector;
  Aligned<float> scratch;
  const std::span<const float> entries = floats(slot, scratch);
  added.square = dot_product(entries, entries);
  added.factor = kernel_.factor_for(added.square);
  if (!has_sketches()) return;
  if (shared_ != nullptr && kernel_.kind() == Kernel::Kind::cosine) {
    added.sketch = shared_->at_unit_length(added.row);
    return;
  }
  Aligned<std::int8_t> unused(bytes_.empty() ? dimensions_ : 0);
  added.sketch = make_sketch(entries, added.factor,
                             bytes_.empty() ? unused.data() : &bytes_[index(slot) * dimensions_]);
}

void Points::resize(std::size_t count, const Rows* sparse) {
  sparse_ = sparse;
  resize(count, sparse != nullptr ? sparse->dimensions : collection_->log.dimensions,
         collection_->number_type());
}

void Points::set(Slot slot, Handle handle) {
  Record& added = records_[index(slot)];
  added.row = handle;
  if (sparse_ == nullptr) return set(slot, collection_->numbers(handle));
  added.square = dot_product(sparse(slot), sparse(slot));
  added.factor = kernel_.factor_for(added.square);
}

std::span<const float> Points::floats(Slot slot, Aligned<float>& scratch) const {
  if (type_ == NumberType::float32) {
    return {static_cast<const float*>(record(slot).vector), dimensions_};
  }
  scratch.resize(dimensions_);
  widen(record(slot).vector, type_, scratch);
  return scratch;
}

void Points::write_scaled(Slot slot, std::span<float> out) const {
  widen(record(slot).vector, type_, out);
  scale_by(record(slot).factor, out, out);
}

bool Points::are_copies(Slot one, Slot other) const {
  if (record(one).square != record(other).square) return false;
  if (sparse_ != nullptr) return sparse(one) == sparse(other);
  return std::memcmp(record(one).vector, record(other).vector, dimensions_ * size_of(type_)) == 0;
}

std::uint64_t Points::hash(Slot slot) const {
  const auto hash_of = [](const void* start, std::size_t size, std::uint64_t seed) {
    return hash_bytes({static_cast<const char*>(start), size}, seed);
  };
  if (sparse_ == nullptr) return hash_of(record(slot).vector, dimensions_ * size_of(type_), 0);
  const auto [columns, values] = sparse(slot);
  return hash_of(values.data(), values.size_bytes(),
                 hash_of(columns.data(), columns.size_bytes(), 0));
}

// Of a matrix, only the upper triangle is read, so that both directions give the same bits.
double Points::without_coordinates(Slot one, Slot other) const {
  if (sparse_ != nullptr)
    return dot_product(sparse(one), sparse(other)) * (record(one).factor * record(other).factor);
  return -static_cast<const float*>(
      record(std::min(one, other)).vector)[index(record(std::max(one, other)).row)];
}

float Points::similarity(Slot one, Slot other) const {
  float result = 0;
  measure(one, {&other, 1}, &result);
  return result;
}

void Points::measure(Slot one, std::span<const Slot> others, float* out) const {
  if (!has_coordinates()) {
    for (const Slot other : others) *out++ = rounded(without_coordinates(one, other));
    return;
  }
  const Record& left = record(one);
  const bool is_exact = has_sketches() && left.sketch.error == 0;
  const std::size_t row_bytes =
      std::min<std::size_t>(dimensions_ * (is_exact ? 1 : size_of(type_)), 2048);
  // A short row is soon compared, so more must be on their way.
  const std::size_t ahead = std::clamp<std::size_t>(1024 / (row_bytes + 1), 2, 8);
  Aligned<float> left_scratch;
  Aligned<float> right_scratch;
  std::span<const float> entries;
  for (std::size_t i = 0; i < others.size(); ++i) {
    if (i + 2 * ahead < others.size())
      prefetch_bytes(&record(others[i + 2 * ahead]), sizeof(Record));
    if (i + ahead < others.size()) {
      const Slot coming = others[i + ahead];
      prefetch_bytes(is_exact ? bytes(coming) : record(coming).vector, row_bytes);
    }
    const Record& right = record(others[i]);
    const double factors = left.factor * right.factor;
    double value = 0;
    if (is_exact && right.sketch.error == 0) {
      // Whole numbers are exact in doubles, so this short cut gives the same bits.
      const std::int8_t* other = bytes(others[i]);
      std::int32_t product = 0;
      byte_products({bytes(one), dimensions_}, left.sketch.sum, {&other, 1}, &product);
      value = kernel_.is_product()
                  ? product * factors
                  : kernel_.at_square(left.square + right.square - 2.0 * product, dimensions_);
    } else {
      if (entries.empty()) entries = floats(one, left_scratch);
      value = kernel_.between(entries, floats(others[i], right_scratch), factors);
    }
    out[i] = rounded(value);
  }
}

void Points::read(Slot one, std::span<const Slot> others, Reading reading,
                  Aligned<float>& out) const {
  out.resize(in_registers(others.size()));
  if (!has_sketches()) return measure(one, others, out.data());
  SketchRun run;
  for (std::size_t first = 0; first < others.size(); first += SketchRun::most) {
    const std::size_t count = std::min(SketchRun::most, others.size() - first);
    for (std::size_t i = 0; i < count; ++i)
      run.set(i, bytes(others[first + i]), record(others[first + i]).sketch);
    run.read({bytes(one), dimensions_}, record(one).sketch, count, comparison_, reading,
             &out[first]);
  }
}

float Points::cap(Slot slot) const {
  if (!kernel_.is_product()) return kernel_.is_distance() ? 0 : 1;
  if (record(slot).square == 0) return 0;
  return kernel_.kind() == Kernel::Kind::cosine ? 1 : std::numeric_limits<float>::infinity();
}

}  // namespace dynsub::engine
