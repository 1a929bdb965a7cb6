// The additive objective is zero everywhere, which leaves the scores alone.

#include "engine/objectives/entry.h"

namespace dynsub::engine {
namespace {

struct Nothing {
  explicit Nothing(const OracleInputs& /*inputs*/) {}
};

class ZeroChain final : public ChainOracle {
 public:
  explicit ZeroChain(Nothing /*shared*/) {}

  double gain(Slot /*slot*/, std::size_t /*length*/) override { return 0; }
  void push(Slot /*slot*/) override {}
  void truncate(std::size_t /*length*/) override {}
};

class ZeroSet final : public SetOracle {
 public:
  explicit ZeroSet(Nothing /*shared*/) {}

  double gain(Slot /*slot*/) override { return 0; }
  double loss(Slot /*slot*/) override { return 0; }
  void add(Slot /*slot*/) override {}
  void remove(Slot /*slot*/) override {}
  double value() override { return 0; }
};

}  // namespace

ObjectiveEntry additive_entry() {
  return {.name = "additive",
          .summary = "The chosen elements' scores alone.",
          .payload = Payload::nothing,
          .monotone = true,
          .make = make_oracles<SharingOracles<Nothing, ZeroChain, ZeroSet>>};
}

}  // namespace dynsub::engine
