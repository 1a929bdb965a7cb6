#include "tests/support/custom.h"

#include <algorithm>
#include <set>

namespace dynsub::test {
namespace {

double count_bytes(Elements elements) {
  std::set<char> bytes;
  for (const Element* element : elements) bytes.insert(element->data.begin(), element->data.end());
  return static_cast<double>(bytes.size());
}

bool lengths_differ(Elements elements) {
  std::set<std::size_t> lengths;
  for (const Element* element : elements) lengths.insert(element->data.size());
  return lengths.size() == elements.size();
}

// It keeps addresses, so a sanitizer sees it if an element does not last as promised.
template <class Interface>
class Holder : public Interface {
 public:
  void push(const Element& element) override { held_.push_back(&element); }
  void truncate(std::size_t length) override { held_.resize(length); }

 protected:
  [[nodiscard]] std::vector<const Element*> with(const Element& element, std::size_t length) const {
    std::vector<const Element*> elements = held_;
    elements.resize(length);
    elements.push_back(&element);
    return elements;
  }

 private:
  std::vector<const Element*> held_;
};

class ByteCounter final : public Holder<IncrementalObjective> {
  double gain(const Element& element, std::size_t length) override {
    const auto elements = with(element, length);
    return count_bytes(elements) - count_bytes(std::span(elements).first(length));
  }
};

class LengthChecker final : public Holder<IncrementalMatroid> {
  bool allows(const Element& element, std::size_t length) override {
    return lengths_differ(with(element, length));
  }
};

}  // namespace

Objective distinct_bytes(bool is_incremental) {
  CustomObjective custom{.name = "bytes", .version = "1", .monotone = true, .value = count_bytes};
  if (is_incremental) custom.incremental = [] { return std::make_unique<ByteCounter>(); };
  return custom_objective(custom);
}

Constraint distinct_lengths(bool is_incremental, std::optional<std::size_t> k) {
  CustomMatroid custom{.name = "lengths", .version = "1", .is_independent = lengths_differ};
  if (is_incremental) custom.incremental = [] { return std::make_unique<LengthChecker>(); };
  return custom_matroid(custom, k);
}

}  // namespace dynsub::test
