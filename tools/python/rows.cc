#include "tools/python/rows.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "dynsub/describe.h"
#include "dynsub/similarities.h"
#include "engine/base/hash.h"
#include "engine/base/memory.h"
#include "engine/base/text.h"
#include "tools/cli/container.h"
#include "tools/python/watching.h"

namespace dynsub::python {
namespace {

constexpr std::size_t rows_between_pulses = 256;

nb::object as_contiguous(nb::handle values, const char* type, std::size_t dimensions,
                         const char* name) {
  const nb::module_ numpy = nb::module_::import_("numpy");
  const nb::object given = numpy.attr("asarray")(values);
  if (nb::cast<bool>(numpy.attr("iscomplexobj")(given))) {
    throw nb::type_error((std::string(name) +
                          " has complex numbers; put their real and imaginary parts side by side")
                             .c_str());
  }
  nb::object array = numpy.attr("ascontiguousarray")(given, type);
  if (nb::cast<std::size_t>(array.attr("ndim")) != dimensions) {
    throw nb::value_error(
        (std::string(name) + " must have " + engine::counted(dimensions, "dimension")).c_str());
  }
  return nb::cast<bool>(array.attr("flags").attr("aligned")) ? array : array.attr("copy")();
}

template <class Number, std::size_t Dimensions>
Array<Number, Dimensions> as_array(nb::handle values, const char* type, const char* name) {
  return nb::cast<Array<Number, Dimensions>>(as_contiguous(values, type, Dimensions, name));
}

template <class Number, std::size_t Dimensions>
auto make_array(const nb::tuple& shape, const char* type) {
  return nb::cast<nb::ndarray<nb::numpy, Number, nb::ndim<Dimensions>>>(
      nb::module_::import_("numpy").attr("empty")(shape, type));
}

// An array or a series becomes a list in one call, with no Python for each entry.
template <class Value>
std::vector<Value> as_column(nb::handle values, std::size_t rows, const std::string& name,
                             const char* kind) {
  std::vector<Value> column;
  if (values.is_none()) return column;
  const nb::object list =
      nb::hasattr(values, "tolist") ? values.attr("tolist")() : nb::borrow(values);
  if (!nb::try_cast(list, column))
    throw nb::type_error((name + " must be a sequence of " + kind).c_str());
  if (column.size() == rows) return column;
  throw nb::value_error(("there are " + engine::counted(rows, "row") + ", and " + name + " has " +
                         engine::grouped(column.size()))
                            .c_str());
}

std::vector<std::uint8_t> as_marks(nb::handle given, std::size_t rows) {
  if (given.is_none()) return {};
  const nb::module_ numpy = nb::module_::import_("numpy");
  const nb::object array =
      numpy.attr("asarray")(nb::isinstance<nb::set>(given) ? nb::list(given) : given);
  const auto kind = nb::cast<std::string>(array.attr("dtype").attr("kind"));
  std::vector<std::uint8_t> marks(rows);
  if (nb::cast<std::size_t>(array.attr("size")) == 0) return marks;
  if (kind == "b") {
    const bool is_one = nb::cast<std::size_t>(array.attr("ndim")) == 0;
    const nb::object mask = is_one ? numpy.attr("full")(rows, array) : array;
    return as_column<std::uint8_t>(mask.attr("astype")("uint8"), rows, "given", "booleans");
  }
  if (kind != "i" && kind != "u")
    throw nb::type_error("given must be booleans, or the positions of rows");
  const auto positions = as_array<std::int64_t, 1>(array, "int64", "given");
  const auto all = std::span(positions.data(), positions.size());
  if (rows > 2 && all.size() == rows && std::ranges::max(all) <= 1) {
    throw nb::value_error("given looks like a mask, and integers are positions; make it boolean");
  }
  for (const std::int64_t position : all) {
    if (position < 0 || std::cmp_greater_equal(position, rows)) {
      throw nb::value_error(("given has the position " + std::to_string(position) +
                             ", and there are " + engine::counted(rows, "row"))
                                .c_str());
    }
    marks[position] = 1;
  }
  return marks;
}

std::vector<Element> dense_rows(nb::handle matrix, bool as_items) {
  const auto rows_of = [&](const auto& array, auto fill) {
    const LongCall call;
    std::vector<Element> elements(array.shape(0));
    for (std::size_t i = 0; i < elements.size(); ++i) {
      if (i % rows_between_pulses == 0) LongCall::pulse();
      fill(std::span(array.data() + i * array.shape(1), array.shape(1)), elements[i]);
    }
    return elements;
  };
  if (!as_items) {
    return rows_of(as_array<float, 2>(matrix, "float32", "X"), [](auto row, Element& element) {
      element.vector.assign(row.begin(), row.end());
    });
  }
  return rows_of(as_array<double, 2>(matrix, "float64", "X"), [](auto row, Element& element) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (row[column] != 0) element.items.emplace_back(std::to_string(column), row[column]);
    }
  });
}

nb::object in_canonical_form(nb::handle matrix) {
  nb::object compressed = matrix.attr("tocsr")("copy"_a = true);
  compressed.attr("check_format")();
  compressed.attr("sum_duplicates")();
  return compressed;
}

std::pair<std::size_t, std::size_t> shape_of(nb::handle matrix) {
  const nb::object shape = matrix.attr("shape");
  if (nb::len(shape) != 2) throw nb::value_error("X must have 2 dimensions");
  return {nb::cast<std::size_t>(shape[0]), nb::cast<std::size_t>(shape[1])};
}

// The array, the elements and the engine each hold a copy, and the engine a sketch too.
nb::object widened(nb::handle matrix) {
  const auto [rows, columns] = shape_of(matrix);
  engine::require_memory("making " + engine::counted(rows, "sparse row") + " of " +
                             engine::counted(columns, "number") + " dense",
                         13 * static_cast<double>(rows) * static_cast<double>(columns),
                         cli::container_memory());
  const bool is_complex = nb::cast<std::string>(matrix.attr("dtype").attr("kind")) == "c";
  return (is_complex ? nb::borrow(matrix) : matrix.attr("astype")("float32")).attr("toarray")();
}

std::vector<Element> sparse_rows(nb::handle matrix) {
  const nb::object compressed = in_canonical_form(matrix);
  const auto starts = as_array<std::int64_t, 1>(compressed.attr("indptr"), "int64", "indptr");
  const auto columns = as_array<std::int64_t, 1>(compressed.attr("indices"), "int64", "indices");
  const auto values = as_array<double, 1>(compressed.attr("data"), "float64", "data");
  const LongCall call;
  std::vector<Element> elements(starts.size() - 1);
  for (std::size_t i = 0; i < elements.size(); ++i) {
    if (i % rows_between_pulses == 0) LongCall::pulse();
    elements[i].items.reserve(starts(i + 1) - starts(i));
    for (std::int64_t at = starts(i); at < starts(i + 1); ++at) {
      if (values(at) != 0) elements[i].items.emplace_back(std::to_string(columns(at)), values(at));
    }
  }
  return elements;
}

std::vector<Element> rows_of(nb::handle matrix, Payload payload) {
  if (!nb::hasattr(matrix, "tocsr")) return dense_rows(matrix, reads_only_items(payload));
  return payload == Payload::vector ? dense_rows(widened(matrix), false) : sparse_rows(matrix);
}

bool reads(const Problem& problem, Payload payload) {
  const std::vector<Objective>& terms = problem.objective.terms;
  return std::ranges::any_of(
      terms.empty() ? std::span(&problem.objective, 1) : std::span(terms),
      [&](const Objective& term) { return describe(term).payload == payload; });
}

Payload main_payload(const Problem& problem) {
  const Payload payload = describe(problem.objective).payload;
  return problem.query.empty() || reads_only_items(payload) ? payload : Payload::vector;
}

// The user's own code sees whole elements.
bool reads_ids(const Problem& problem) {
  return reads(problem, Payload::arcs) || has_user_code(problem);
}

// Features are read from both forms, and would count twice.
bool needs_both_forms(const Problem& problem) {
  const bool items = reads(problem, Payload::items) || reads(problem, Payload::arcs);
  const bool vector = reads(problem, Payload::vector) || !problem.query.empty();
  const bool features = reads(problem, Payload::features);
  if (items && vector && features) {
    throw nb::value_error(
        "one matrix cannot be items, vectors and features at once; insert elements instead");
  }
  return items && vector;
}

// Where the items are ids, a square matrix is the graph on its own rows.
void name_columns_by_ids(nb::handle matrix, std::vector<Element>& elements) {
  const nb::object shape = nb::module_::import_("numpy").attr("shape")(matrix);
  if (nb::cast<std::size_t>(shape[1]) != elements.size()) return;
  for (Element& element : elements) {
    for (Item& item : element.items) item.name = elements[std::stoul(item.name)].id;
  }
}

std::vector<Element> read_matrix(nb::handle matrix, const Problem& problem) {
  const Payload payload = main_payload(problem);
  std::vector<Element> elements = rows_of(matrix, payload);
  // The terms of a sum, or a query, may read the same row in the other way too.
  if (needs_both_forms(problem)) {
    const bool has_items =
        reads_only_items(payload) || (nb::hasattr(matrix, "tocsr") && payload != Payload::vector);
    std::vector<Element> other = rows_of(matrix, has_items ? Payload::vector : Payload::items);
    for (std::size_t i = 0; i < elements.size(); ++i) {
      has_items ? elements[i].vector.swap(other[i].vector) : elements[i].items.swap(other[i].items);
    }
  }
  return elements;
}

std::vector<Element> read_items(const nb::list& rows, nb::handle vectors) {
  std::vector<Element> elements =
      vectors.is_none() ? std::vector<Element>(rows.size()) : rows_of(vectors, Payload::vector);
  for (std::size_t i = 0; i < elements.size(); ++i) {
    if (i % rows_between_pulses == 0) check_signals();
    Items items;
    if (!nb::try_cast(rows[i], items)) {
      throw nb::type_error(("row " + std::to_string(i) +
                            ": an item is a string or an integer, and its weight a number")
                               .c_str());
    }
    set_items(items, elements[i]);
  }
  return elements;
}

std::vector<Element> read_table(nb::handle table, const Problem& problem) {
  const nb::object matrix = table.attr("matrix");
  const nb::object items = table.attr("items");
  std::vector<Element> elements = items.is_none() ? read_matrix(matrix, problem)
                                                  : read_items(nb::cast<nb::list>(items), matrix);
  const std::size_t rows = elements.size();
  auto ids = as_column<Label>(table.attr("ids"), rows, "ids", "strings or integers");
  auto groups = as_column<Label>(table.attr("groups"), rows, "groups", "strings or integers");
  const auto scores = as_column<double>(table.attr("scores"), rows, "scores", "numbers");
  const auto expires = as_column<std::int64_t>(table.attr("expires"), rows, "expires", "integers");
  const auto sizes = as_column<double>(table.attr("sizes"), rows, "sizes", "numbers");
  const auto given = as_marks(table.attr("given"), rows);
  const auto weights = as_column<double>(table.attr("weights"), rows, "weights", "numbers");
  const auto data = as_column<nb::bytes>(table.attr("data"), rows, "data", "bytes or strings");
  const auto tags = as_column<TagList>(table.attr("tags"), rows, "tags", "lists of tags");
  for (std::size_t i = 0; i < rows; ++i) {
    if (!data.empty()) elements[i].data.assign(data[i].c_str(), data[i].size());
    elements[i].id = ids.empty() ? std::to_string(i) : text_of(std::move(ids[i]));
    if (!groups.empty()) elements[i].group = text_of(std::move(groups[i]));
    if (!scores.empty()) elements[i].score = scores[i];
    if (!expires.empty()) elements[i].expires = expires[i];
    if (!sizes.empty()) elements[i].size = sizes[i];
    if (!weights.empty()) elements[i].weight = weights[i];
    if (!tags.empty()) elements[i].tags = tags_of(tags[i]);
    elements[i].given = !given.empty() && given[i] != 0;
  }
  if (items.is_none() && reads(problem, Payload::arcs) && !ids.empty())
    name_columns_by_ids(matrix, elements);
  return elements;
}

auto similarities_between(const Similarity& similarity, const Array<float, 2>& rows,
                          const Array<float, 2>& columns) {
  auto all = make_array<float, 2>(nb::make_tuple(rows.shape(0), columns.shape(0)), "float32");
  const GilReleased released;
  similarities(similarity, {rows.data(), rows.shape(0), rows.shape(1)},
               {columns.data(), columns.shape(0), columns.shape(1)}, {all.data(), all.size()});
  return all;
}

auto hashes_of(std::vector<Label> ids, std::uint64_t seed) {
  auto hashes = make_array<std::uint64_t, 1>(nb::make_tuple(ids.size()), "uint64");
  for (std::size_t i = 0; i < ids.size(); ++i) {
    hashes(i) = engine::hash_bytes(text_of(std::move(ids[i])), seed);
  }
  return hashes;
}

}  // namespace

// A custom matroid must have a name.
bool has_user_code(const Problem& problem) {
  return reads(problem, Payload::anything) || !problem.constraint.matroid.name.empty();
}

std::vector<Element> elements_of(nb::handle table, const Problem& problem) {
  return in_python([&] { return read_table(table, problem); });
}

std::vector<std::vector<float>> points_of(nb::handle input) {
  std::vector<std::vector<float>> points;
  if (input.is_none()) return points;
  const nb::object rows =
      in_python([&] { return nb::module_::import_("dynsub._inputs").attr("read_points")(input); });
  for (Element& row : in_python([&] { return rows_of(rows, Payload::vector); }))
    points.push_back(std::move(row.vector));
  return points;
}

bool VectorRows::suits(nb::handle table, const Problem& problem) {
  if (!table.attr("items").is_none() || needs_both_forms(problem)) return false;
  const Payload payload = main_payload(problem);
  const nb::object matrix = table.attr("matrix");
  return nb::hasattr(matrix, "tocsr") ? payload == Payload::vector : !reads_only_items(payload);
}

void VectorRows::take_dense(nb::handle matrix) {
  const std::string given = nb::str(nb::getattr(matrix, "dtype", nb::none())).c_str();
  if (given == "int8") type_ = NumberType::int8;
  if (given == "float16") type_ = NumberType::float16;
  const char* type = type_ == NumberType::float32 ? "float32" : given.c_str();
  array_ = nb::cast<nb::ndarray<nb::ro>>(as_contiguous(matrix, type, 2, "X"));
  count_ = array_.shape(0);
  dimensions_ = array_.shape(1);
}

void VectorRows::take_sparse(nb::handle matrix) {
  const nb::object compressed = in_canonical_form(matrix);
  std::tie(count_, dimensions_) = shape_of(compressed);
  if (dimensions_ > UINT32_MAX) throw nb::value_error("X has too many columns");
  const auto starts = as_array<std::size_t, 1>(compressed.attr("indptr"), "uintp", "indptr");
  const auto columns = as_array<std::uint32_t, 1>(compressed.attr("indices"), "uint32", "indices");
  starts_.assign(starts.data(), starts.data() + starts.size());
  columns_.assign(columns.data(), columns.data() + columns.size());
  array_ = nb::cast<nb::ndarray<nb::ro>>(as_contiguous(compressed.attr("data"), "float32", 1, "X"));
}

VectorRows::VectorRows(nb::handle table) {
  const nb::object matrix = table.attr("matrix");
  nb::hasattr(matrix, "tocsr") ? take_sparse(matrix) : take_dense(matrix);
  for (const auto& [name, texts] : {std::pair("ids", &ids_), std::pair("groups", &groups_)}) {
    for (Label& label : as_column<Label>(table.attr(name), count_, name, "strings or integers")) {
      texts->push_back(text_of(std::move(label)));
    }
  }
  scores_ = as_column<double>(table.attr("scores"), count_, "scores", "numbers");
  sizes_ = as_column<double>(table.attr("sizes"), count_, "sizes", "numbers");
  weights_ = as_column<double>(table.attr("weights"), count_, "weights", "numbers");
  given_ = as_marks(table.attr("given"), count_);
}

void bind_rows(nb::module_& module) {
  module.def("similarities", similarities_between, "similarity"_a, "rows"_a, "columns"_a);
  module.def("elements_of", elements_of, "table"_a, "problem"_a);
  module.def("reads_ids", reads_ids, "problem"_a);
  module.def("hashes_of", hashes_of, "ids"_a, "seed"_a);
}

}  // namespace dynsub::python
