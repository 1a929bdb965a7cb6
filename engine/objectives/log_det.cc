// The two objectives that are ln det M_S: `log-det`, with M = I + K/noise, and `dpp`, with
// M = scale·K.
//
// A chain keeps the Cholesky factor L of its M_S, whose leading rows are the factor of any prefix.
// An element's *projection* c solves L c = M_{S,e}. It gains ln(M_ee − ‖c‖²), and c becomes its row
// of L if it is pushed. Projections are cached and extended, so each member costs an element
// d + k once, however often the element is asked about.
//
// No residual is less than the *ridge*, which is what is added to the diagonal. For `log-det` that
// is 1. For `dpp` it is a tiny share of the diagonal, or duplicates would make M singular.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/objectives/entry.h"
#include "engine/objectives/replayed_set.h"
#include "engine/objectives/row_cache.h"
#include "engine/objectives/similarity.h"

namespace dynsub::engine {
namespace {

constexpr double least_ridge = 1e-10;

struct Projection {
  std::vector<double> entries;
  std::uint64_t stamp = 0;  // Of the row of L that the last entry was solved with.
  double factor = 0;        // The kernel's.
  double diagonal = 0;      // M_ee. Never 0 once it has been computed.
  double ridge = 0;

  [[nodiscard]] std::size_t bytes() const { return entries.capacity() * sizeof(double); }

  // Subtracted in order, so that it cannot rise as the prefix grows.
  [[nodiscard]] double residual(std::size_t length) const {
    double rest = diagonal;
    for (const double entry : std::span(entries).first(length)) rest -= entry * entry;
    return rest > ridge ? rest : ridge;
  }
};

// What sets the two objectives apart.
struct Form {
  double scale;
  bool adds_identity;
  bool plus_one;
};

Form log_det_form(const Objective& objective) { return {1 / objective.noise, true, false}; }
Form dpp_form(const Objective& objective) { return {objective.scale, false, objective.plus_one}; }

class Gram {
 public:
  Gram(const OracleInputs& inputs, Form form)
      : projections(inputs.ground, inputs.resources.cache_bytes),
        ground_(inputs.ground),
        kernel_(inputs.objective.similarity),
        form_(form) {}

  [[nodiscard]] const View& ground() const { return ground_; }

  void begin(Slot slot, Projection& projection) const {
    projection.factor = kernel_.factor(ground_.vector(slot));
    const double own = form_.scale * kernel_.with_itself(ground_.vector(slot), projection.factor);
    projection.ridge = form_.adds_identity ? 1 : least_ridge * own;
    if (projection.ridge == 0) projection.ridge = least_ridge;
    projection.diagonal = own + projection.ridge;
  }

  [[nodiscard]] double entry(Slot one, Slot other, double factors) const {
    return form_.scale * kernel_.between(ground_.vector(one), ground_.vector(other), factors);
  }

  // How much the objective rises when the log-determinant rises from `from` by `step`.
  [[nodiscard]] double rise(double from, double step) const {
    const auto log_of_one_plus_exp = [](double x) {
      return std::max(x, 0.0) + portable_log1p(portable_exp(-std::abs(x)));
    };
    return form_.plus_one ? log_of_one_plus_exp(from + step) - log_of_one_plus_exp(from) : step;
  }

  RowCache<Projection> projections;
  std::uint64_t stamps = 0;  // Each row of each factor has its own.

 private:
  const View& ground_;
  Kernel kernel_;
  Form form_;
};

class Cholesky final : public ChainOracle {
 public:
  explicit Cholesky(Gram& gram) : gram_(gram) {}

  double gain(Slot slot, std::size_t length) override {
    return gram_.rise(log_dets_[length], portable_log(project(slot, length).residual(length)));
  }

  void push(Slot slot) override {
    const std::size_t length = rows_.size();
    const Projection& projection = project(slot, length);
    const double residual = projection.residual(length);
    triangle_.insert(triangle_.end(), projection.entries.begin(), projection.entries.end());
    rows_.push_back({slot, projection.factor, 1 / std::sqrt(residual), ++gram_.stamps});
    log_dets_.push_back(log_dets_.back() + portable_log(residual));
  }

  void truncate(std::size_t length) override {
    rows_.resize(length);
    triangle_.resize(start_of(length));
    log_dets_.resize(length + 1);
  }

  // The gain of `slot` against all but the member at `position`, which may be `slot` itself.
  // With u that member's column of L⁻¹, its own residual against the others is 1/‖u‖², and its
  // leaving gives (u·c)²/‖u‖² back to the residual of any other element.
  double gain_without(Slot slot, std::size_t position) {
    std::vector<double> column{rows_[position].inverse_pivot};
    for (std::size_t i = position + 1; i < rows_.size(); ++i) {
      column.push_back(-dot_product(row(i).subspan(position), column) * rows_[i].inverse_pivot);
    }
    const double square = dot_product(column, column);
    const double loss = -portable_log(square);
    if (slot == rows_[position].slot) return gram_.rise(log_dets_.back() - loss, loss);
    const Projection& projection = project(slot, rows_.size());
    const double shared = dot_product(column, std::span(projection.entries).subspan(position));
    const double residual = projection.residual(rows_.size()) + shared * shared / square;
    return gram_.rise(log_dets_.back() - loss, portable_log(residual));
  }

 private:
  struct Row {
    Slot slot = no_slot;
    double factor = 0;
    double inverse_pivot = 0;
    std::uint64_t stamp = 0;
  };

  static std::size_t start_of(std::size_t row) { return row * (row - 1) / 2; }

  [[nodiscard]] std::span<const double> row(std::size_t i) const {
    return std::span(triangle_).subspan(start_of(i), i);
  }

  // Has at least `length` entries, and no more than the chain has members.
  const Projection& project(Slot slot, std::size_t length) {
    return gram_.projections.get(slot, [&](Projection& projection) {
      if (projection.diagonal == 0) gram_.begin(slot, projection);
      std::vector<double>& entries = projection.entries;
      const std::size_t known = entries.size();
      if (known > rows_.size() || (known > 0 && rows_[known - 1].stamp != projection.stamp)) {
        entries.clear();
      }
      for (std::size_t i = entries.size(); i < length; ++i) {
        const double entry = gram_.entry(slot, rows_[i].slot, projection.factor * rows_[i].factor);
        entries.push_back((entry - dot_product(row(i), entries)) * rows_[i].inverse_pivot);
        projection.stamp = rows_[i].stamp;
      }
    });
  }

  Gram& gram_;
  std::vector<Row> rows_;
  std::vector<double> triangle_;  // L below its diagonal, row by row.
  std::vector<double> log_dets_{0};
};

class LogDetSet final : public ReplayedSet<Cholesky> {
 public:
  using ReplayedSet::ReplayedSet;

  double gain_without(Slot slot, Slot member) override {
    return chain().gain_without(slot, position(member));
  }
};

template <Form (*FormOf)(const Objective&)>
std::unique_ptr<Oracles> make_log_det(const OracleInputs& inputs) {
  return std::make_unique<SharingOracles<Gram, Cholesky, LogDetSet>>(inputs,
                                                                     FormOf(inputs.objective));
}

// Only the dot product lets the vectors set the size of M's diagonal.
template <Form (*FormOf)(const Objective&)>
void check_diagonal(const Objective& objective, const Element& element) {
  if (Kernel(objective.similarity).kind() != Kernel::Kind::dot) return;
  const Form form = FormOf(objective);
  const double diagonal = dot_product(element.vector, element.vector) * form.scale;
  if (diagonal <= limits::largest_diagonal) return;
  refuse("the vector's squared length {} is {:g}, beyond {:g}; shorten the vectors, or {}",
         form.adds_identity ? "over the noise" : "times the scale", diagonal,
         limits::largest_diagonal, form.adds_identity ? "raise the noise" : "lower the scale");
}

}  // namespace

ObjectiveEntry log_det_entry() {
  const auto noise = field_setting({.name = "noise",
                                    .placeholder = "X",
                                    .help = "ln det(I + K / X)",
                                    .least = 1 / limits::largest_diagonal,
                                    .most = 1e30},
                                   &Objective::noise);
  return {
      .name = "log-det",
      .summary = "ln det(I + K / noise), where K holds the chosen vectors' similarities.",
      .payload = Payload::vector,
      .demands = "With the dot product, a vector's squared length over the noise is at most 1e9.",
      .monotone = true,
      .settings = with_similarity_settings({noise}),
      .make = make_log_det<log_det_form>,
      .check_element = check_diagonal<log_det_form>};
}

ObjectiveEntry dpp_entry() {
  const auto scale = field_setting({.name = "scale",
                                    .placeholder = "X",
                                    .help = "ln det(X K)",
                                    .least = 1e-30,
                                    .most = limits::largest_diagonal},
                                   &Objective::scale);
  const auto plus_one = field_setting(
      {.name = "plus-one", .help = "ln(1 + det), which is not submodular"}, &Objective::plus_one);
  return {
      .name = "dpp",
      .summary = "ln det(scale K), where K holds the chosen vectors' similarities.",
      .payload = Payload::vector,
      .demands = "With the dot product, a vector's squared length times the scale is at most 1e9.",
      .monotone = false,
      .settings = with_similarity_settings({scale, plus_one}),
      .make = make_log_det<dpp_form>,
      .check_element = check_diagonal<dpp_form>,
      .stays_submodular = [](const Objective& objective) { return !objective.plus_one; },
      .may_be_negative = true};
}

}  // namespace dynsub::engine
