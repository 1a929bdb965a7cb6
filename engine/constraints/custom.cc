// The user's own matroid. Its exceptions pass through unchanged.

#include <vector>

#include "dynsub/error.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

class FunctionMatroid final : public IncrementalMatroid {
 public:
  explicit FunctionMatroid(const CustomMatroid& custom) : custom_(custom) {}

  bool allows(const Element& element, std::size_t length) override {
    asked_.assign(members_.begin(), members_.begin() + static_cast<std::ptrdiff_t>(length));
    asked_.push_back(&element);
    return custom_.is_independent(asked_);
  }
  void push(const Element& element) override { members_.push_back(&element); }
  void truncate(std::size_t length) override { members_.resize(length); }

 private:
  const CustomMatroid& custom_;
  std::vector<const Element*> members_;
  std::vector<const Element*> asked_;
};

class UserMatroid final : public PrefixOracle {
 public:
  UserMatroid(const Constraint& constraint, const View& ground) : ground_(ground) {
    const CustomMatroid& custom = constraint.matroid;
    set_ = custom.incremental ? custom.incremental() : std::make_unique<FunctionMatroid>(custom);
    if (set_) return;
    throw Error(ErrorCode::user_code, "the matroid " + quote(custom.name) + " made no object");
  }

  bool allows(Slot slot, std::size_t length) override {
    return set_->allows(ground_.element(slot), length);
  }
  void push(Slot slot) override { set_->push(ground_.element(slot)); }
  void truncate(std::size_t length) override { set_->truncate(length); }

 private:
  const View& ground_;
  std::unique_ptr<IncrementalMatroid> set_;
};

}  // namespace

ConstraintEntry custom_matroid_entry() {
  const auto is_asked_for = [](const Constraint& given) {
    return !given.matroid.name.empty() || given.matroid.is_independent || given.matroid.incremental;
  };
  const auto setting = [&](std::string_view name, auto field) {
    return only_if(field_setting({.name = name}, &Constraint::matroid, field), is_asked_for);
  };
  const auto check = [](const Constraint& given) {
    const CustomMatroid& custom = given.matroid;
    validate_custom("matroid", custom.name, custom.version,
                    custom.is_independent || custom.incremental);
  };
  return {.noun = "a custom matroid",
          .is_asked_for = is_asked_for,
          .settings = {setting("matroid-name", &CustomMatroid::name),
                       setting("matroid-version", &CustomMatroid::version)},
          .make = make_oracle<UserMatroid>,
          .check = check,
          .is_user_code = true};
}

}  // namespace dynsub::engine
