#include "storage/format/feed_fields.h"

#include <kj/debug.h>

#include <bit>
#include <type_traits>

#include "storage/format/capnp_views.h"

namespace dynsub::storage {
namespace {

void write_ids(std::span<const std::string> ids, capnp::List<capnp::Data>::Builder out) {
  for (unsigned i = 0; i < ids.size(); ++i) out.set(i, as_data(ids[i]));
}

std::vector<std::string> read_ids(capnp::List<capnp::Data>::Reader in) {
  std::vector<std::string> ids;
  for (const capnp::Data::Reader id : in) ids.emplace_back(as_text(id));
  return ids;
}

// New figures go at the end. One that a record lacks reads as 0.
template <class Selection, class Visit>
void for_each_figure(Selection& selection, Visit visit) {
  auto& solution = selection.solution;
  auto& structure = selection.structure;
  const auto all = [&](auto&... figure) { (visit(figure), ...); };
  all(selection.chosen, selection.groups, solution.elements, solution.value, solution.upper_bound,
      solution.guarantee, solution.guarantee_is_expected, solution.queries, solution.changes,
      solution.spent, solution.distance, solution.within, structure.names,
      structure.absent_deletions, structure.instances, structure.levels, structure.chosen,
      structure.buckets, structure.candidates, structure.buffered, structure.given, structure.k,
      solution.estimate);
}

// An optional figure takes two words, of which the first says whether it is there.
template <class Figure>
void put_figure(const Figure& figure, std::vector<std::uint64_t>& words) {
  if constexpr (std::is_same_v<Figure, double>) {
    words.push_back(std::bit_cast<std::uint64_t>(figure));
  } else if constexpr (std::is_integral_v<Figure>) {
    words.push_back(figure);
  } else if constexpr (std::is_same_v<Figure, Uncertainty>) {
    for (const double part : {figure.error, figure.probable_bound, figure.confidence})
      put_figure(part, words);
    put_figure(figure.samples, words);
  } else {
    put_figure(figure.has_value(), words);
    put_figure(figure.value_or(typename Figure::value_type()), words);
  }
}

template <class Figure, class Next>
void get_figure(Figure& figure, Next& next) {
  if constexpr (std::is_same_v<Figure, double>) {
    figure = std::bit_cast<double>(next());
  } else if constexpr (std::is_integral_v<Figure>) {
    figure = static_cast<Figure>(next());
  } else if constexpr (std::is_same_v<Figure, Uncertainty>) {
    for (double* part : {&figure.error, &figure.probable_bound, &figure.confidence})
      get_figure(*part, next);
    get_figure(figure.samples, next);
  } else {
    const bool is_there = next() != 0;
    get_figure(figure.emplace(), next);
    if (!is_there) figure.reset();
  }
}

}  // namespace

void write_moves(std::span<const engine::Move> moves, schema::Moves::Builder out) {
  auto list = out.initMoves(count(moves.size()));
  for (unsigned i = 0; const engine::Move& move : moves) {
    schema::Move::Builder one = list[i++];
    one.setSequence(move.sequence);
    one.setName(as_data(move.name));
    if (move.group) one.setGroup(as_data(*move.group));
    write_ids(move.entered, one.initEntered(count(move.entered.size())));
    write_ids(move.left, one.initLeft(count(move.left.size())));
    one.setEvent(static_cast<schema::Move::Event>(move.event));
  }
}

std::vector<engine::Move> read_moves(schema::Moves::Reader in) {
  std::vector<engine::Move> moves;
  for (const schema::Move::Reader one : in.getMoves()) {
    KJ_REQUIRE(one.getEvent() <= schema::Move::Event::DROPPED);
    moves.push_back({{one.getSequence(), std::string(as_text(one.getName())), std::nullopt,
                      read_ids(one.getEntered()), read_ids(one.getLeft())},
                     static_cast<engine::Move::Event>(one.getEvent())});
    if (one.hasGroup()) moves.back().group = as_text(one.getGroup());
  }
  return moves;
}

void write_feed_head(const FeedHead& head, schema::FeedHead::Builder out) {
  out.setSince(head.since);
  out.setEpoch(head.epoch);
  out.setLastBreak(head.last_break);
  out.setLastMoves(head.last_moves);
  out.setUntilPicks(head.until_picks);
  out.setChanges(head.changes);
  out.setSolves(head.solves);
  out.setCheckpoints(head.checkpoints);
}

FeedHead read_feed_head(schema::FeedHead::Reader in) {
  return {in.getSince(),      in.getEpoch(),   in.getLastBreak(), in.getLastMoves(),
          in.getUntilPicks(), in.getChanges(), in.getSolves(),    in.getCheckpoints()};
}

void write_summary(const Summary& summary, schema::Summary::Builder out) {
  out.setElements(summary.elements);
  out.setLacksCertificate(summary.lacks_certificate);
  auto list = out.initSelections(count(summary.selections.size()));
  for (unsigned i = 0; const SelectionSummary& selection : summary.selections) {
    auto one = list[i++];
    one.setName(as_data(selection.name));
    one.setRegime(as_data(selection.structure.regime));
    std::vector<std::uint64_t> words;
    for_each_figure(selection, [&](const auto& figure) { put_figure(figure, words); });
    one.setFigures(as_array(std::span<const std::uint64_t>(words)));
  }
}

Summary read_summary(schema::Summary::Reader in) {
  Summary summary{in.getElements(), in.getLacksCertificate()};
  for (const auto one : in.getSelections()) {
    SelectionSummary& selection = summary.selections.emplace_back();
    selection.name = as_text(one.getName());
    selection.structure.regime = as_text(one.getRegime());
    auto next = [words = one.getFigures(), at = 0U]() mutable -> std::uint64_t {
      return at < words.size() ? words[at++] : 0;
    };
    for_each_figure(selection, [&](auto& figure) { get_figure(figure, next); });
  }
  return summary;
}

}  // namespace dynsub::storage
