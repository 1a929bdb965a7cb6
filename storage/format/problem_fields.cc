#include "storage/format/problem_fields.h"

#include <fmt/format.h>
#include <kj/debug.h>

#include "dynsub/error.h"
#include "engine/core/settings.h"
#include "engine/objectives/table.h"
#include "storage/format/capnp_views.h"
#include "storage/format/keys.h"

namespace dynsub::storage {
namespace {

using PointList = capnp::List<capnp::List<float>>;

void write_points(std::span<const std::vector<float>> points, PointList::Builder out) {
  for (unsigned i = 0; i < points.size(); ++i) {
    auto point = out.init(i, count(points[i].size()));
    for (unsigned j = 0; j < point.size(); ++j) point.set(j, points[i][j]);
  }
}

std::vector<std::vector<float>> read_points(PointList::Reader in) {
  std::vector<std::vector<float>> points;
  for (const auto point : in) read_list(point, points.emplace_back());
  return points;
}

}  // namespace

void write_problem(const Problem& problem, schema::Problem::Builder out) {
  out.setFormat(first_format);  // An earlier release refuses a setting that it does not know.
  const std::vector<Setting> settings = engine::settings_to_store(problem);
  auto list = out.initSettings(count(settings.size()));
  for (unsigned i = 0; i < settings.size(); ++i) {
    list[i].setName(settings[i].name);
    list[i].setValue(as_data(settings[i].value));
  }
  const auto points = engine::reference_of(problem);
  write_points(points, out.initReference(count(points.size())));
  if (!problem.query.empty())
    write_points(problem.query, out.initQuery(count(problem.query.size())));
  const auto terms = engine::terms_of(problem.objective);
  if (terms.data() == &problem.objective) return;
  auto of_terms = out.initReferenceOfTerms(count(terms.size()));
  for (unsigned i = 0; i < terms.size(); ++i) {
    if (!engine::takes_reference(terms[i])) continue;
    write_points(terms[i].reference, of_terms.init(i, count(terms[i].reference.size())));
  }
}

Problem read_problem(schema::Problem::Reader in) {
  Problem problem;
  try {
    if (in.getFormat() > format_version) {
      throw Error(ErrorCode::newer_format, fmt::format("format {}", in.getFormat()));
    }
    for (const auto setting : in.getSettings()) {
      apply_setting(problem, setting.getName().cStr(), as_text(setting.getValue()));
    }
  } catch (const Error& error) {
    // The checksum holds, so this is what some release meant to write.
    throw Error(ErrorCode::newer_format,
                fmt::format("a later release of dynsub wrote this store ({})", error.what()));
  }
  problem.objective.reference = read_points(in.getReference());
  problem.query = read_points(in.getQuery());
  const auto of_terms = in.getReferenceOfTerms();
  KJ_REQUIRE(of_terms.size() == problem.objective.terms.size());
  for (unsigned i = 0; i < of_terms.size(); ++i) {
    problem.objective.terms[i].reference = read_points(of_terms[i]);
  }
  return problem;
}

}  // namespace dynsub::storage
