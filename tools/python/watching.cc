#include "tools/python/watching.h"

#include <utility>

namespace dynsub::python {
namespace {

constexpr std::chrono::milliseconds between_looks(50);

// A store has one pulse, and each thread that calls it has a call of its own.
thread_local LongCall* current_call = nullptr;

}  // namespace

void check_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

void warn(const std::string& message, std::size_t /*position*/) {
  with_gil([&] {
    if (PyErr_WarnEx(PyExc_UserWarning, message.c_str(), 1) != 0) throw nb::python_error();
  });
}

LongCall::LongCall(const void* target)
    : target_(target), outer_(std::exchange(current_call, this)) {}
LongCall::~LongCall() { current_call = outer_; }

void LongCall::pulse() {
  if (current_call == nullptr) return;
  const auto now = std::chrono::steady_clock::now();
  auto& next_look = current_call->next_look_;
  if (next_look && now < *next_look) return;
  if (!std::exchange(next_look, now + between_looks)) return;
  with_gil(check_signals);
}

bool LongCall::is_within(const void* target) {
  const LongCall* call = current_call;
  while (call != nullptr && call->target_ != target) call = call->outer_;
  return call != nullptr;
}

Watcher::Watcher(const ProgressArgument& progress) {
  if (const auto* callable = std::get_if<1>(&progress)) {
    listener_ = *callable;
  } else if (std::get<bool>(progress)) {
    nb::object shown =
        in_python([] { return nb::module_::import_("dynsub._notebook").attr("bar")(); });
    is_in_notebook_ = !shown.is_none();
    if (is_in_notebook_) listener_ = std::move(shown);
    if (!is_in_notebook_) bar_.emplace();
  }
}

Watcher::~Watcher() {
  try {
    if (is_in_notebook_) in_python([&] { listener_.attr("close")(); });
  } catch (const std::exception&) {
    // The bar stays on the page, which is no reason to lose the result.
  }
}

void Watcher::operator()(std::string_view stage, std::size_t done, std::size_t total) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_look_ && done != total) return;
  next_look_ = now + between_looks;
  with_gil([&] {
    check_signals();
    if (listener_.is_valid()) listener_(std::string(stage), done, total);
    if (bar_) bar_->show_count(stage, "steps", done, total);
  });
}

}  // namespace dynsub::python
