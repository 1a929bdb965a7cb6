#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "tools/formats/data/cells.h"

// What the names in a header say of their columns.

namespace dynsub::formats {

/// Like "CustomerID" or "user_id", and unlike "acid".
[[nodiscard]] bool is_like_an_id(std::string_view name);
/// Like "index", "CUSTID" or "EmployeeNumber": an id only if its values are all different.
[[nodiscard]] bool may_number_rows(std::string_view name);
/// Like "text_emb" or "Vector", and unlike "members".
[[nodiscard]] bool names_an_embedding(std::string_view name);
/// Stricter: "emb_3" has one, and "Embarked" has not.
[[nodiscard]] bool has_a_word_for_embedding(std::string_view name);
/// It ends with that very word, unlike "embedding_model".
[[nodiscard]] bool is_called_an_embedding(std::string_view name);
/// Like "label" or "target".
[[nodiscard]] bool names_a_class(std::string_view name);

struct EndColumns {
  std::size_t from = 0;
  std::size_t to = 1;
};
/// Two columns that have the usual names of an edge's ends.
[[nodiscard]] std::optional<EndColumns> find_end_columns(const Cells& header);

struct TwoKinds {
  EndColumns columns;
  bool is_certain;
};
/// Two columns that name different kinds of thing, such as users and films.
[[nodiscard]] std::optional<TwoKinds> find_two_kinds(const Cells& header);

}  // namespace dynsub::formats
