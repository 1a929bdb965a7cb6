#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

// The one choice of the columns that an objective reads, where the user has named none. CSV, JSON,
// Parquet, frames and Ray each say what their columns hold, and word the outcome for their users.

namespace dynsub::formats {

enum class ColumnKind {
  number,
  vector,    ///< Lists of numbers with fractions.
  integers,  ///< Lists of integers: a vector to one objective, and items to another.
  items,
  text,
  other  ///< Such as bytes, or text that encodes them.
};

/// What a column of numbers has. All but the first are whole numbers.
enum class NumberPattern { fractions, mostly_zeros, repeated, distinct };

struct FreeColumn {
  std::string name;
  ColumnKind kind = ColumnKind::number;
};

/// What a problem reads of an element. With neither, it takes whichever there is.
struct Needs {
  bool vector = false;
  bool items = false;
};

/// Each list has positions among the columns, in order.
struct Roles {
  enum class Source {
    named_list,  ///< A column of lists with a name such as "embedding".
    list,
    odd_list,  ///< One whose name speaks against it, such as "input_ids"; there was little else.
    family,    ///< Numbered columns, such as "embedding_0" and "embedding_1".
    numbers    ///< All the columns of numbers.
  };
  enum class Doubt {
    none,
    which_vector,  ///< Any of `vector` could be it.
    which_items,   ///< Any of `items` could be them.
    no_numbers
  };

  std::vector<std::size_t> vector{};  ///< Side by side. Where items are read, these are weights.
  std::vector<std::size_t> items{};
  std::vector<std::size_t> row_names{};  ///< Left out, since they only name or number the rows.
  std::vector<std::size_t> left_out{};   ///< The rest.
  std::vector<std::size_t> labels{};     ///< Those of `vector` whose names suggest a class.
  Source source = Source::numbers;
  Doubt doubt = Doubt::none;
};

/// `pattern_of` is asked only about columns of numbers, and only where the answer matters.
[[nodiscard]] Roles choose_roles(std::span<const FreeColumn> columns, Needs needs,
                                 const std::function<NumberPattern(std::size_t)>& pattern_of);

[[nodiscard]] NumberPattern pattern_of_whole_numbers(std::vector<double> numbers);

/// Tells what kind a column of lists is, from its cells.
class ListTally {
 public:
  void add(std::size_t length, bool has_numbers, bool has_fractions);
  [[nodiscard]] ColumnKind kind() const;

 private:
  std::vector<std::size_t> lengths_;  // Of the lists of numbers.
  std::size_t with_names_ = 0;
  bool has_fractions_ = false;
};

/// From this many entries on, numbers that stand together are taken for an embedding or an image.
inline constexpr std::size_t wide_vector = 16;

}  // namespace dynsub::formats
