#include "tests/support/vectors.h"

#include <string>

#include "tests/support/support.h"

namespace dynsub::test {

std::vector<Element> cloud(std::uint64_t seed, CloudShape shape) {
  Dice dice(seed);
  std::vector<double> centres(shape.centres * shape.dimensions);
  for (double& entry : centres) entry = 2 * dice.unit() - 1;
  std::vector<Element> elements;
  for (std::size_t i = 0; i < shape.count; ++i) {
    Element element{.id = std::to_string(i), .group = std::string(1, "ppqqrs"[dice.below(6)])};
    element.ends = {std::to_string(dice.below(9)), std::to_string(dice.below(9))};
    const std::size_t centre = dice.below(shape.centres) * shape.dimensions;
    for (std::size_t at = 0; at < shape.dimensions; ++at) {
      element.vector.push_back(static_cast<float>(shape.offset + centres[centre + at] +
                                                  shape.spread * (2 * dice.unit() - 1)));
    }
    if (i > 0 && dice.chance(0.05)) element.vector = elements[dice.below(i)].vector;
    if (dice.chance(0.01)) element.vector.assign(shape.dimensions, 0);
    elements.push_back(element);
  }
  return elements;
}

std::vector<Update> through_window(const std::vector<Element>& elements, std::size_t window) {
  std::vector<Update> stream;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    if (i >= window) stream.emplace_back(Erase{elements[i - window].id});
    stream.emplace_back(Insert{elements[i]});
  }
  return stream;
}

}  // namespace dynsub::test
