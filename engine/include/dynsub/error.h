#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>

namespace dynsub {

enum class ErrorCode {
  invalid_problem,    ///< A setting is out of range, or the algorithm does not fit the problem.
  invalid_update,     ///< An update was refused. Nothing of its batch was applied or logged.
  different_problem,  ///< The store was created for another problem.
  not_a_store,        ///< The folder is missing, or holds something else.
  newer_format,       ///< A later release wrote the store.
  store_in_use,       ///< Another writer has the store open.
  damaged,            ///< A checksum, a count or an invariant does not hold.
  io,                 ///< The operating system refused a read or a write.
  unusable,           ///< The object is closed or read-only, or an earlier failure stopped it.
  no_history,         ///< The history does not reach the update that was asked for.
  user_code,          ///< A custom objective or matroid gave an impossible answer, such as NaN.
  out_of_memory,      ///< The work would need more memory than there is, and was not begun.
};

/// Why an update was refused, where a program may want to mend it. Later releases may add more.
enum class Reason {
  other,
  no_items,   ///< The objective reads items, and the element has only a vector.
  no_vector,  ///< The objective or the query needs one. The next three are for the constraint.
  no_group,
  no_ends,
  no_size,
  negative_score,  ///< The problem does not declare costs.
  vector_length,   ///< It differs from that of the other vectors.
  id_is_live,      ///< Under `strict`, or in `select`.
  id_is_not_live,  ///< Under `strict`.
};

/// The one exception type of the library. `what()` is a sentence for people.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message,
        std::optional<std::size_t> position = std::nullopt, Reason reason = Reason::other)
      : std::runtime_error(message), code_(code), position_(position), reason_(reason) {}

  [[nodiscard]] ErrorCode code() const noexcept { return code_; }

  /// For `invalid_update`: the index in the batch of the first update that was refused.
  [[nodiscard]] std::optional<std::size_t> position() const noexcept { return position_; }
  [[nodiscard]] Reason reason() const noexcept { return reason_; }

 private:
  ErrorCode code_;
  std::optional<std::size_t> position_;
  Reason reason_;
};

}  // namespace dynsub
