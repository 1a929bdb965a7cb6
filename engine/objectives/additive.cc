// The additive objective is zero everywhere, which leaves the scores alone.

#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

class ZeroChain final : public ChainOracle {
 public:
  explicit ZeroChain(const GroundSet& /*ground*/) {}

  double gain(Slot /*slot*/, std::size_t /*length*/) override { return 0; }
  void push(Slot /*slot*/) override {}
  void truncate(std::size_t /*length*/) override {}
};

class ZeroSet final : public SetOracle {
 public:
  explicit ZeroSet(const GroundSet& /*ground*/) {}

  double gain(Slot /*slot*/) override { return 0; }
  double loss(Slot /*slot*/) override { return 0; }
  void add(Slot /*slot*/) override {}
  void remove(Slot /*slot*/) override {}
  double value() override { return 0; }
};

}  // namespace

std::unique_ptr<Oracles> make_additive(const OracleInputs& inputs) {
  return std::make_unique<PlainOracles<ZeroChain, ZeroSet>>(inputs.ground);
}

}  // namespace dynsub::engine
