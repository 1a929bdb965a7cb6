// The user's own objective, behind the two oracles. Its exceptions pass through unchanged.

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <vector>

#include "dynsub/error.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/replayed_set.h"

namespace dynsub::engine {
namespace {

class UserCode {
 public:
  explicit UserCode(const OracleInputs& inputs)
      : custom_(inputs.objective.custom), ground_(inputs.ground) {}

  [[nodiscard]] const View& ground() const { return ground_; }
  [[nodiscard]] bool is_incremental() const { return static_cast<bool>(custom_.incremental); }

  [[nodiscard]] std::unique_ptr<IncrementalObjective> incremental() const {
    auto made = custom_.incremental();
    if (!made) fail("made no object");
    return made;
  }

  [[nodiscard]] double value(std::span<const Slot> slots, Slot extra = no_slot) const {
    std::vector<const Element*> elements;
    elements.reserve(slots.size() + 1);
    for (const Slot slot : slots) elements.push_back(&ground_.element(slot));
    if (extra != no_slot) elements.push_back(&ground_.element(extra));
    return elements.empty() ? 0 : checked(custom_.value(elements), *elements.back());
  }

  // Below this size, no sum of answers can overflow.
  [[nodiscard]] double checked(double answer, const Element& element) const {
    if (std::abs(answer) <= 1e290) return answer;
    fail(fmt::format("returned {} for a set with {}", answer, quote(element.id)));
  }

 private:
  [[noreturn]] void fail(const std::string& what) const {
    throw Error(ErrorCode::user_code,
                fmt::format("the objective {} {}", quote(custom_.name), what));
  }

  const CustomObjective& custom_;
  const View& ground_;
};

class IncrementalChain final : public ChainOracle {
 public:
  explicit IncrementalChain(const UserCode& code) : code_(code), chain_(code.incremental()) {}

  double gain(Slot slot, std::size_t length) override {
    const Element& element = code_.ground().element(slot);
    return code_.checked(chain_->gain(element, length), element);
  }
  void push(Slot slot) override { chain_->push(code_.ground().element(slot)); }
  void truncate(std::size_t length) override { chain_->truncate(length); }

 private:
  const UserCode& code_;
  std::unique_ptr<IncrementalObjective> chain_;
};

// One call for each gain.
class FunctionChain final : public ChainOracle {
 public:
  explicit FunctionChain(const UserCode& code) : code_(code) {}

  double gain(Slot slot, std::size_t length) override {
    return code_.value(std::span(members_).first(length), slot) - values_[length];
  }

  void push(Slot slot) override {
    values_.push_back(code_.value(members_, slot));
    members_.push_back(slot);
  }

  void truncate(std::size_t length) override {
    members_.resize(length);
    values_.resize(length + 1);
  }

 private:
  const UserCode& code_;
  std::vector<Slot> members_;
  std::vector<double> values_{0};
};

class FunctionSet final : public SetOracle {
 public:
  explicit FunctionSet(const UserCode& code) : code_(code), members_(code.ground()) {}

  double gain(Slot slot) override { return code_.value(members_.slots(), slot) - value(); }

  double loss(Slot slot) override {
    OldestFirst others = members_;
    others.remove(slot);
    return value() - code_.value(others.slots());
  }

  void add(Slot slot) override {
    members_.add(slot);
    value_.reset();
  }

  void remove(Slot slot) override {
    members_.remove(slot);
    value_.reset();
  }

  double value() override {
    if (!value_) value_ = code_.value(members_.slots());
    return *value_;
  }

 private:
  const UserCode& code_;
  OldestFirst members_;
  std::optional<double> value_;
};

class CustomOracles final : public Oracles {
 public:
  explicit CustomOracles(const OracleInputs& inputs) : code_(inputs) {}

  std::unique_ptr<ChainOracle> chain() override {
    if (code_.is_incremental()) return std::make_unique<IncrementalChain>(code_);
    return std::make_unique<FunctionChain>(code_);
  }

  std::unique_ptr<SetOracle> set() override {
    if (!code_.is_incremental()) return std::make_unique<FunctionSet>(code_);
    return std::make_unique<ReplayedSet<IncrementalChain>>(code_);
  }

 private:
  UserCode code_;
};

}  // namespace

ObjectiveEntry custom_objective_entry() {
  const auto setting = [](std::string_view name, auto field) {
    return field_setting({.name = name}, &Objective::custom, field);
  };
  const auto check = [](const Objective& objective) {
    const CustomObjective& custom = objective.custom;
    validate_custom("objective", custom.name, custom.version, custom.value || custom.incremental);
  };
  return {.name = "custom",
          .summary = "A function that the program supplies.",
          .payload = Payload::anything,
          .monotone = true,
          .settings = {setting("objective-name", &CustomObjective::name),
                       setting("objective-version", &CustomObjective::version),
                       setting("monotone", &CustomObjective::monotone)},
          .make = make_oracles<CustomOracles>,
          .check = check,
          .stays_monotone = [](const Objective& objective) { return objective.custom.monotone; },
          .is_user_code = true};
}

}  // namespace dynsub::engine
