#include "engine/ground/sketches.h"

namespace dynsub::engine {

void Sketches::set(Handle handle, std::span<const float> vector) {
  dimensions_ = vector.size();
  while (bytes_.size() < (index(handle) + 1) * dimensions_) bytes_.grow();
  while (sketches_.size() <= index(handle)) sketches_.emplace_back();
  sketches_[index(handle)] =
      make_sketch(vector, unit_factor(dot_product(vector, vector)),
                  static_cast<std::int8_t*>(bytes_.data()) + index(handle) * dimensions_);
}

}  // namespace dynsub::engine
