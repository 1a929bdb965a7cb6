#include "tools/python/selection_calls.h"

#include <functional>
#include <utility>

#include "tools/cli/container.h"
#include "tools/python/questions.h"
#include "tools/python/rows.h"

namespace dynsub::python {
namespace {

using GroupArgument = std::optional<Label>;

std::optional<std::string> text_or_none(const std::optional<Label>& label) {
  return label ? std::optional(text_of(*label)) : std::nullopt;
}

template <class Shared, class Read>
auto read_selection(Shared& self, const Label& name, const GroupArgument& group,
                    const ProgressArgument& progress, Read read) {
  Watcher watcher(progress);
  return self.use([&](const auto& target) {
    return read(target.selection(text_of(name), text_or_none(group)), std::ref(watcher));
  });
}

template <class Shared>
void bind_reads(nb::class_<Shared>& type) {
  const auto bind = [&](const char* call, auto read, const char* doc) {
    type.def(
        call,
        [read](Shared& self, const Label& name, const GroupArgument& group) {
          return read_selection(self, name, group, false, read);
        },
        "name"_a = main_selection, "group"_a = nb::none(), doc);
  };
  type.def(
      "solution",
      [](Shared& self, const Label& name, const GroupArgument& group) {
        return self.use([&](const auto& target) {
          // An engine whose user code has failed still gives this one.
          if (!group && text_of(name) == main_selection) return target.solution();
          return target.selection(text_of(name), text_or_none(group)).solution();
        });
      },
      "name"_a = main_selection, "group"_a = nb::none(),
      "The selection of this name now or, under `each_group`, one group's part of it.");
  bind(
      "ranking", [](const SelectionHandle& one, auto watcher) { return one.ranking(watcher); },
      "The selection with the best first, and what each adds to those before it.");
  bind(
      "assignments",
      [](const SelectionHandle& one, auto watcher) { return one.assignments(watcher); },
      "Which chosen element stands for each one that the selection is about.");
  bind(
      "take_changes", [](SelectionHandle one, auto /*watcher*/) { return one.take_changes(); },
      "The ids that entered and left since the previous call with this name and group.");
  bind(
      "structure", [](const SelectionHandle& one, auto /*watcher*/) { return one.structure(); },
      "The size of what it holds.");
  type.def(
          "certify",
          [](Shared& self, const Label& name, const GroupArgument& group,
             const ProgressArgument& progress) {
            return read_selection(
                self, name, group, progress,
                [](const SelectionHandle& one, auto watcher) { return one.certify(watcher); });
          },
          "name"_a = main_selection, "group"_a = nb::none(), nb::kw_only(), "progress"_a = false,
          "The selection now, with the tightest upper bound that long work can prove. That is for "
          "coverage, and for facility location, where it compares every element with every point.")
      .def(
          "explain",
          [](Shared& self, const Label& id, const Label& name) {
            return read_selection(self, name, std::nullopt, false,
                                  [text = text_of(id)](const SelectionHandle& one, auto watcher) {
                                    return one.explain(text, watcher);
                                  });
          },
          "id"_a, "name"_a = main_selection,
          "Why the element is in the selection of this name, or why it is not.")
      .def(
          "problem",
          [](Shared& self, const std::optional<Label>& name) {
            return with_own_code(self.use([&](const auto& target) -> Problem {
              return name ? target.selection(text_of(*name)).problem() : target.problem();
            }));
          },
          "name"_a = nb::none(), "The problem of this selection or, with no name, the first one.")
      .def(
          "groups",
          [](Shared& self, const Label& name) {
            return self.use(
                [&](const auto& target) { return target.selection(text_of(name)).groups(); });
          },
          "name"_a = main_selection, "Under `each_group`, the groups that have elements.")
      .def(
          "selections", [](Shared& self) { return self.use(&Shared::Target::selections); },
          "The names of the selections, in order.")
      .def(
          "sequence", [](Shared& self) { return self.use(&Shared::Target::sequence); },
          "The number of updates so far.");
}

template <class Shared>
nb::any select_in(Shared& self, const Problem& problem, nb::handle among,
                  std::optional<double> until, bool cheapest, bool exact, bool certify, bool assign,
                  std::size_t threads, std::size_t cache_bytes, const ProgressArgument& progress) {
  Watcher watcher(progress);
  const SelectOptions options{
      cache_bytes, std::ref(watcher), threads, cli::container_memory(), assign,
      exact,       certify,           until,   /*try_random=*/true,     log_note,
      cheapest,    ids_or_none(among)};
  const auto call = [&](const auto& target) { return as_tuple(target.select(problem, options)); };
  auto found = has_user_code(problem) ? self.use(call) : self.ask(call);
  return nb::borrow<nb::any>(in_python([&] {
    return nb::module_::import_("dynsub._select")
        .attr("from_live_elements")(with_own_code(problem), std::move(found), assign);
  }));
}

template <class Shared>
Reranked rerank_in(Shared& self, std::size_t k, nb::handle query, nb::handle scores,
                   nb::handle among, const std::optional<TagList>& where,
                   const std::optional<TagList>& where_not, double diversity,
                   std::optional<std::size_t> candidates) {
  RerankRequest request(query, scores, diversity, candidates);
  request.options.where = tags_or_none(where);
  request.options.where_not = tags_or_none(where_not);
  request.options.among = ids_or_none(among, /*needs_order=*/!scores.is_none());
  return self.ask([&](const auto& target) { return target.rerank(k, request.options); });
}

template <class Shared>
void bind_questions(nb::class_<Shared>& type) {
  type.def(
          "select", select_in<Shared>, "problem"_a, nb::kw_only(), "among"_a = nb::none(),
          "until"_a = nb::none(), "cheapest"_a = false, "exact"_a = false, "certify"_a = false,
          "assign"_a = false, "threads"_a = 0, "cache_bytes"_a = default_cache_bytes,
          "progress"_a = false,
          "Solves a problem once for the live elements, or for those whose ids are in `among`, and "
          "changes nothing. It returns a `Selected` with `ids`. See `dynsub.select`.")
      .def("rerank", rerank_in<Shared>, "k"_a, nb::kw_only(), "query"_a = nb::none(),
           "scores"_a = nb::none(), "among"_a = nb::none(), "where"_a = nb::none(),
           "where_not"_a = nb::none(), "diversity"_a = RerankOptions().diversity,
           "candidates"_a = nb::none(),
           "Gives the `ids` of k live elements that are relevant and varied. `scores` are for the "
           "ids "
           "in `among`. See `dynsub.rerank`.");
}

void bind_feed_calls(nb::class_<SharedStore>& type) {
  const auto changes = [](SharedStore& self, Sequence since, const std::optional<Label>& name,
                          std::optional<std::uint64_t> epoch, bool synced,
                          std::optional<std::size_t> limit) {
    const FeedOptions options{text_or_none(name), epoch, synced, limit.value_or(0)};
    return self.use([&](Store& store) { return store.changes(since, options); });
  };
  const auto snapshot = [](SharedStore& self, const std::optional<Label>& name, bool synced) {
    const FeedOptions options{.name = text_or_none(name), .synced = synced};
    return self.use([&](Store& store) { return store.snapshot(options); });
  };
  const auto ids_at = [](SharedStore& self, Sequence sequence, const Label& name,
                         const GroupArgument& group) {
    return self.use(
        [&](Store& store) { return store.ids_at(sequence, text_of(name), text_or_none(group)); });
  };
  type.def("changes", changes, "since"_a, "name"_a = nb::none(), nb::kw_only(),
           "epoch"_a = nb::none(), "synced"_a = false, "limit"_a = nb::none(),
           "What entered and left the selections at each update after `since`. With `synced`, it "
           "stops where a power loss could undo them.")
      .def("snapshot", snapshot, "name"_a = nb::none(), nb::kw_only(), "synced"_a = false,
           "Where a reader of `changes` starts: entries in which all the picks enter.")
      .def("ids_at", ids_at, "sequence"_a, "name"_a = main_selection, "group"_a = nb::none(),
           "The sorted ids that were chosen after that update. It is quick, as they come from the "
           "feed.")
      .def(
          "refresh", [](SharedStore& self) { return self.use(&Store::refresh); },
          "Brings a read-only store up to date, and returns its last sequence number.");
}

}  // namespace

void bind_selection_calls(nb::class_<SharedEngine>& type) {
  bind_reads(type);
  bind_questions(type);
}

void bind_selection_calls(nb::class_<SharedStore>& type) {
  bind_reads(type);
  bind_questions(type);
  bind_feed_calls(type);
  type.def(
      "solution_at",
      [](SharedStore& self, Sequence sequence, const Label& name, const GroupArgument& group) {
        return self.use([&](Store& store) {
          return store.named_solution_at(sequence, text_of(name), text_or_none(group));
        });
      },
      "sequence"_a, "name"_a = main_selection, "group"_a = nb::none(),
      "The solution as it was after that update.");
}

}  // namespace dynsub::python
