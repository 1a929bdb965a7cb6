#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "dynsub/select.h"
#include "dynsub/store.h"
#include "tools/c/errors.h"

// What C passes in, checked and turned into the library's types. Each `name` is for a message.

struct dynsub_problem : dynsub::Problem {};
struct dynsub_batch : dynsub::Batch {};
struct dynsub_engine {
  std::variant<dynsub::Engine, dynsub::Store> kind;
};

namespace dynsub::c {

template <class Value>
Value& present(Value* pointer, const char* name) {
  if (pointer == nullptr) refuse_argument(name, "is null");
  return *pointer;
}

/// No structure has grown yet. When one does, this must take its earlier sizes too, and the new
/// fields must begin past the old size, since a caller's padding may hold anything.
template <class Structure>
const Structure& sized(const Structure* pointer, const char* name) {
  if (present(pointer, name).struct_size != sizeof(Structure))
    refuse_argument(name, "has a struct_size that is not its size in this release");
  return *pointer;
}

template <class Options>
Options or_defaults(const Options* options) {
  return options == nullptr ? Options{} : sized(options, "the set of options");
}

/// A field that counts only with its `has_` flag. Without that, a value other than 0 or the one
/// that applies anyway is a slip, which must not pass in silence.
template <class Value>
std::optional<Value> flagged(bool has_value, Value value, const char* name, Value usual = 0) {
  if (has_value) return value;
  if (value != 0 && value != usual) refuse_argument(name, "is given, and its has_ flag is not set");
  return std::nullopt;
}

/// Of `count` rows of `width` values.
template <class Value>
std::span<const Value> span_of(const Value* data, std::size_t count, const char* name,
                               std::size_t width = 1) {
  if (count == 0 || width == 0) return {};
  // No process has more than half of the 57 bits of the widest addresses.
  constexpr std::uint64_t most =
      std::min<std::uint64_t>(PTRDIFF_MAX, std::uint64_t{1} << 56U) / sizeof(Value);
  if (count > most / width) refuse_argument(name, "has an impossible length");
  if (data == nullptr) refuse_argument(name, "is null, and its length is not 0");
  return {data, count * width};
}

inline std::string_view view_of(dynsub_text text, const char* name) {
  const std::span<const char> bytes = span_of(text.data, text.size, name);
  return {bytes.data(), bytes.size()};
}
inline std::string string_of(dynsub_text text, const char* name) {
  return std::string(view_of(text, name));
}
[[nodiscard]] std::optional<std::string> optional_of(dynsub_text text, const char* name);
[[nodiscard]] std::vector<std::string> strings_of(dynsub_texts texts, const char* name);

[[nodiscard]] Element element_of(const dynsub_element* element);
[[nodiscard]] StageProgress progress_of(const dynsub_progress* progress);

/// Holds the texts that `Rows` only points to.
class HeldRows {
 public:
  explicit HeldRows(const dynsub_rows* given);
  HeldRows(const HeldRows&) = delete;
  HeldRows& operator=(const HeldRows&) = delete;

  Rows rows;

 private:
  std::vector<std::string> ids_;
  std::vector<std::string> groups_;
  std::vector<std::vector<std::string>> tags_;
};

/// Calls `use` with the engine or the store.
template <class Handle, class Use>
auto with_engine(Handle* engine, Use use) {
  return std::visit(use, present(engine, "the engine").kind);
}

template <class Handle>
auto& store_of(Handle* engine) {
  auto* const store = std::get_if<Store>(&present(engine, "the store").kind);
  if (store == nullptr)
    throw Failure(DYNSUB_UNUSABLE, "this needs a store, and the engine is in memory");
  return *store;
}

}  // namespace dynsub::c
