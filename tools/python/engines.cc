// The calls of Engine and Store.

#include <functional>
#include <utility>

#include "tools/python/edits.h"
#include "tools/python/element_arguments.h"
#include "tools/python/rows.h"
#include "tools/python/selection_calls.h"

namespace dynsub::python {
namespace {

using Path = std::filesystem::path;

template <class Shared>
Sequence apply_watched(Shared& self, std::vector<AnyUpdate> updates,
                       const ProgressArgument& progress,
                       std::optional<std::string_view> bookmark = std::nullopt) {
  Watcher watcher(progress);
  const Batch batch(std::move(updates));
  const Progress tell = [&](std::size_t done) { watcher("applying", done, batch.size()); };
  return self.use([&](auto& target) {
    if constexpr (std::is_same_v<Shared, SharedStore>) {
      return target.write(batch, bookmark, tell);
    } else {
      return target.write(batch, tell);
    }
  });
}

template <class Argument>
auto as_visitor(const nb::callable& visit) {
  return [&visit](const Argument& argument) {
    with_gil([&] {
      check_signals();
      const nb::object copy = nb::cast(argument, nb::rv_policy::copy);
      in_python([&] { visit(copy); });
    });
  };
}

template <class Shared, class Method>
auto without_arguments(Method method) {
  return [method](Shared& self) { return self.use(method); };
}

// Rows are read as "main" needs them or, if that has been dropped, as the first problem did.
template <class Shared>
Problem problem_of(Shared& self) {
  return with_own_code(self.use([](const auto& target) -> Problem {
    try {
      return target.selection(main_selection).problem();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid_problem) throw;
      return target.problem();
    }
  }));
}

// The length of the vector of some pick, or 0.
template <class Target>
std::size_t dimensions_of(const Target& target) {
  for (const std::string& name : target.selections()) {
    const Solution solution = target.selection(name).solution();
    if (!solution.ids.empty())
      return target.get(solution.ids.front()).value_or(Element()).vector.size();
  }
  return 0;
}

std::vector<AnyUpdate> insertions_of(nb::handle table, const Problem& problem) {
  std::vector<Element> elements = elements_of(table, problem);
  std::vector<AnyUpdate> updates;
  updates.reserve(elements.size());
  for (Element& element : elements) updates.emplace_back(Insert{std::move(element)});
  return updates;
}

// A method that applies whatever `make` makes of its arguments: one update, or many.
template <class Shared>
auto applying(nb::class_<Shared>& type, const char* name, const char* doc) {
  return [&type, name, doc]<class Made, class... Given>(Made (*make)(Given...), auto... arguments) {
    const auto apply = [make](Shared& self, Given... given) {
      Made made = make(std::forward<Given>(given)...);
      if constexpr (std::is_same_v<Made, std::vector<AnyUpdate>>) {
        return apply_watched(self, std::move(made), false);
      } else {
        return self.use([&](auto& target) { return target.write(Batch().add(std::move(made))); });
      }
    };
    type.def(name, apply, arguments..., doc);
  };
}

template <class Shared>
void bind_edit_calls(nb::class_<Shared>& type) {
  with_amend_arguments(applying(type, "amend", "Changes a live element in place. See `Amend`."));
  with_link_arguments(applying(type, "link", "Makes each end an item of the other. See `Link`."));
  with_unlink_arguments(applying(type, "unlink", "Takes each end out of the other's items."));
  with_links_arguments(applying(
      type, "link_many",
      "Links each pair of an array, a list or a frame, as one batch. `ends` names a frame's two "
      "columns. "
      "`weights` and `expires` are one value, one for each edge, or the name of a column."));
  with_unlinks_arguments(
      applying(type, "unlink_many", "Unlinks each pair, as one batch. See `link_many`."));
  type.def(
      "define",
      [](Shared& self, Label name, const Problem& problem, const ProgressArgument& progress) {
        return apply_watched(self, {make_define(std::move(name), problem)}, progress);
      },
      "name"_a, "problem"_a, nb::kw_only(), "progress"_a = false,
      "Keeps a selection under this name from now on. Another problem under that name is replaced, "
      "and the same one is left as it is.");
  applying(type, "drop", "Ends the selection of this name. The elements stay.")(&make_drop,
                                                                                "name"_a);
}

template <class Shared>
void bind_common_calls(nb::class_<Shared>& type) {
  using Target = typename Shared::Target;
  bind_edit_calls(type);
  bind_selection_calls(type);
  const auto insert = [](Shared& self, Element element) {
    return self.use([&](Target& target) { return target.insert(std::move(element)); });
  };
  type.def("insert", insert, "element"_a,
           "Adds an element, replacing a live one with its id. Returns the update's number.");
  with_element_arguments([&](auto make_from_fields, auto... arguments) {
    const auto from_fields = [insert]<class... Fields>(Element (*make)(Fields...)) {
      return [insert, make](Shared& self, Fields... fields) {
        return insert(self, make(std::move(fields)...));
      };
    };
    type.def("insert", from_fields(make_from_fields), arguments...,
             "The same, from the element's fields.");
  });
  const auto insert_many = [](Shared& self, nb::handle ids, nb::handle input, nb::handle groups,
                              nb::handle scores, nb::handle expires, nb::handle sizes,
                              nb::handle given, nb::handle weights, nb::handle data,
                              nb::handle tags, nb::handle items, nb::handle columns,
                              const ProgressArgument& progress) {
    const Problem problem = problem_of(self);
    const auto dimensions = nb::cpp_function([&self] { return self.use(dimensions_of<Target>); });
    const nb::object table = in_python([&] {
      return self.reader.attr("read")(
          input, with_own_code(problem), columns, dimensions, "ids"_a = ids, "groups"_a = groups,
          "scores"_a = scores, "expires"_a = expires, "sizes"_a = sizes, "given"_a = given,
          "weights"_a = weights, "data"_a = data, "tags"_a = tags, "items"_a = items);
    });
    return apply_watched(self, insertions_of(table, problem), progress);
  };
  type.def("insert_many", insert_many, "ids"_a.none(), "X"_a, nb::kw_only(),
           "groups"_a = nb::none(), "scores"_a = nb::none(), "expires"_a = nb::none(),
           "sizes"_a = nb::none(), "given"_a = nb::none(), "weights"_a = nb::none(),
           "data"_a = nb::none(), "tags"_a = nb::none(), "items"_a = nb::none(),
           "columns"_a = nb::none(), "progress"_a = false,
           "Inserts the rows of anything that `select` takes, as one batch. The other arguments "
           "have an entry for each row, or name a column; those of `data` are bytes or text. With "
           "`items`, X has the vectors. With None for `ids`, a graph's are its nodes.")
      .def(
          "erase",
          [](Shared& self, const Label& id, bool detach) {
            return self.use([&](Target& target) {
              return target.write(Batch().add(Erase{text_of(id), detach}));
            });
          },
          "id"_a, nb::kw_only(), "detach"_a = false,
          "Deletes the element with this id, if there is one. With `detach`, the id also leaves "
          "the "
          "other elements' items.")
      .def(
          "expire",
          [](Shared& self, const Time& time) {
            const std::int64_t number = number_of(time);
            return self.use([&](Target& target) { return target.expire(number); });
          },
          "time"_a,
          "Deletes every element and link whose `expires` is at or before `time`. A date counts as "
          "nanoseconds since 1970.")
      .def(
          "solve",
          [](Shared& self, std::optional<std::size_t> k) {
            return apply_watched(self, {Solve{.k = k}}, false);
          },
          nb::kw_only(), "k"_a = nb::none(),
          "Solves afresh at once. `k` is the size limit from then on. Only the algorithm 'auto' "
          "takes it.")
      .def(
          "get",
          [](Shared& self, const Label& id) {
            return self.use([&](Target& target) { return target.get(text_of(id)); });
          },
          "id"_a, "The live element with this id, or None.")
      .def(
          "for_each_element",
          [](Shared& self, const nb::typed<nb::callable, void(Element)>& visit) {
            self.use([&](Target& target) { target.for_each_element(as_visitor<Element>(visit)); });
          },
          "visit"_a, "Calls `visit` with each live element, oldest first. It must not call back.")
      .def("__len__", without_arguments<Shared>(&Target::size), "The number of live elements.")
      .def(
          "__bool__", [](const Shared& /*self*/) { return true; }, "True, also when it is empty.");
  for (const char* name : {"contains", "__contains__"}) {
    type.def(
        name,
        [](Shared& self, const Label& id) {
          return self.use([&](Target& target) { return target.contains(text_of(id)); });
        },
        "id"_a, "Whether the id is live.");
  }
}

void bind_engine(nb::module_& module) {
  nb::class_<SharedEngine> type(module, "Engine",
                                "Keeps a good selection from a changing collection, in memory.",
                                collectable<SharedEngine>());
  type.def(nb::init<const Problem&, bool, std::size_t, std::size_t>(), "problem"_a, nb::kw_only(),
           "strict"_a = false, "cache_bytes"_a = EngineOptions().cache_bytes, "threads"_a = 0)
      .def(
          "apply",
          [](SharedEngine& self, std::vector<AnyUpdate> updates, const ProgressArgument& progress) {
            return apply_watched(self, std::move(updates), progress);
          },
          "updates"_a, nb::kw_only(), "progress"_a = false,
          "Applies all the updates, or none if one is refused. Ctrl-C leaves the first ones "
          "applied.")
      .def(
          "_start_from",
          [](SharedEngine& self, nb::handle table, const std::vector<std::size_t>& chosen) {
            std::vector<Element> elements = elements_of(table, problem_of(self));
            return self.use(
                [&](Engine& engine) { return engine.start_from(std::move(elements), chosen); });
          },
          "table"_a, "chosen"_a);
  bind_common_calls(type);
}

SharedStore open_store(const Path& folder, const std::optional<Problem>& problem, bool sync,
                       bool strict, std::uint64_t checkpoint_every, std::size_t cache_bytes,
                       bool keep_history, bool compress, std::size_t threads, bool spool) {
  return {problem,
          {sync, strict, checkpoint_every, cache_bytes, keep_history, compress, threads, {}, spool},
          [&](const Problem* own, const StoreOptions& options) {
            return own ? Store::open(folder, *own, options) : Store::open_existing(folder, options);
          }};
}

SharedStore open_existing(const Path& folder, bool sync, bool strict,
                          std::uint64_t checkpoint_every, std::size_t cache_bytes,
                          bool keep_history, bool compress, std::size_t threads) {
  return open_store(folder, std::nullopt, sync, strict, checkpoint_every, cache_bytes, keep_history,
                    compress, threads, true);
}

SharedStore open_read_only(const Path& folder, const std::optional<Problem>& problem, bool lazy,
                           std::size_t cache_bytes, std::size_t threads) {
  return {problem,
          {.cache_bytes = cache_bytes, .threads = threads, .lazy = lazy},
          [&](const Problem* own, const StoreOptions& options) {
            return own ? Store::open_read_only(folder, *own, options)
                       : Store::open_read_only(folder, options);
          }};
}

Salvage salvage(const Path& folder, const std::optional<Problem>& problem) {
  const StoreOptions options{.pulse = LongCall::pulse};
  const LongCall call;
  return problem ? Store::salvage(folder, *problem, options) : Store::salvage(folder, options);
}

void bind_opening(nb::class_<SharedStore>& type) {
  const StoreOptions usual;
  const auto with_options = [&](auto define) {
    define("folder"_a, "problem"_a = nb::none(), nb::kw_only(), "sync"_a = false,
           "strict"_a = false, "checkpoint_every"_a = 0, "cache_bytes"_a = usual.cache_bytes,
           "keep_history"_a = true, "compress"_a = true, "threads"_a = 0, "spool"_a = true,
           "Opens the store for writing. With a problem, creates it if the folder is missing or "
           "empty.");
  };
  with_options([&](auto... arguments) { type.def(nb::new_(&open_store), arguments...); });
  with_options([&](auto... arguments) { type.def_static("open", &open_store, arguments...); });
  type.def_static("open_existing", open_existing, "folder"_a, nb::kw_only(), "sync"_a = false,
                  "strict"_a = false, "checkpoint_every"_a = 0, "cache_bytes"_a = usual.cache_bytes,
                  "keep_history"_a = true, "compress"_a = true, "threads"_a = 0,
                  "Opens a store for writing, with the problem that it remembers.")
      .def_static("open_read_only", open_read_only, "folder"_a, "problem"_a = nb::none(),
                  nb::kw_only(), "lazy"_a = false, "cache_bytes"_a = usual.cache_bytes,
                  "threads"_a = 0,
                  "Opens the store as it is now, also beside a live writer. See `refresh`. A lazy "
                  "one loads its elements only when a call needs them.")
      .def_static("stored_problem", &Store::stored_problem, "folder"_a,
                  "The store's problem, or None if `open` would create one.")
      .def_static("salvage", salvage, "folder"_a, "problem"_a = nb::none(),
                  "If the store is damaged, keeps its files aside and rebuilds what it can.");
}

bool export_to(SharedStore& self, const nb::typed<nb::callable, void(Update)>& visit) {
  return self.use([&](Store& store) { return store.export_updates(as_visitor<Update>(visit)); });
}

bool export_all_to(SharedStore& self, const nb::typed<nb::callable, void(AnyUpdate)>& visit) {
  return self.use([&](Store& store) { return store.export_all(as_visitor<AnyUpdate>(visit)); });
}

Sequence export_later_to(SharedStore& self, Sequence first,
                         const nb::typed<nb::callable, void(AnyUpdate)>& visit,
                         std::optional<Sequence> last) {
  return self.use(
      [&](Store& store) { return store.export_from(first, as_visitor<AnyUpdate>(visit), last); });
}

void bind_store(nb::module_& module) {
  using Self = SharedStore;
  nb::class_<Self> type(module, "Store",
                        "An Engine in a folder, which survives a crash. Use it in a `with` block.",
                        collectable<Self>());
  bind_opening(type);
  bind_common_calls(type);
  const auto apply = [](Self& self, std::vector<AnyUpdate> updates,
                        const std::optional<nb::bytes>& bookmark,
                        const ProgressArgument& progress) {
    std::optional<std::string_view> mark;
    if (bookmark) mark.emplace(bookmark->c_str(), bookmark->size());
    return apply_watched(self, std::move(updates), progress, mark);
  };
  type.def("apply", apply, "updates"_a, "bookmark"_a = nb::none(), nb::kw_only(),
           "progress"_a = false,
           "Applies all the updates or none, also across a crash or Ctrl-C. The bookmark is saved "
           "with them.")
      .def(
          "_insert_table",
          [](Self& self, nb::handle table, const nb::bytes& bookmark) {
            return apply_watched(self, insertions_of(table, problem_of(self)), false,
                                 std::string_view(bookmark.c_str(), bookmark.size()));
          },
          "table"_a, "bookmark"_a)
      .def(
          "bookmark",
          [](Self& self) {
            const std::string mark = self.use(&Store::bookmark);
            return nb::bytes(mark.data(), mark.size());
          },
          "What the last batch that had a bookmark left.")
      .def("export_all", export_all_to, "visit"_a,
           "Calls `visit` with the whole history and returns True; or, after a purge, with updates "
           "that make the same selections, elements and links.")
      .def("export_from", export_later_to, "first"_a, "visit"_a, nb::kw_only(),
           "last"_a = nb::none(),
           "Calls `visit` with the updates from the number `first` on, and returns that of the "
           "next.")
      .def("export_updates", export_to, "visit"_a,
           "The same for the first four kinds of update. If the store has had any other, it gives "
           "the live elements and returns False.")
      .def(
          "backup",
          [](Self& self, const Path& destination, bool keep_history, std::optional<bool> compress,
             std::optional<Sequence> at) {
            const BackupOptions options{keep_history, compress.value_or(self.compresses), at};
            self.use([&](Store& store) { store.backup(destination, options); });
          },
          "destination"_a, nb::kw_only(), "keep_history"_a = true, "compress"_a = nb::none(),
          "at"_a = nb::none(),
          "Writes a consistent copy to a folder that is missing or empty: of the store as it is, "
          "or as it was after the update `at`.")
      .def("status", without_arguments<Self>(&Store::status), "The store on disk.")
      .def("recovery", without_arguments<Self>(&Store::recovery), "What opening found and did.")
      .def("verify", without_arguments<Self>(&Store::verify),
           "Checks everything, and compares with a replay from the seed.")
      .def("purge", without_arguments<Self>(&Store::purge),
           "Drops the history, and erases what has been deleted.")
      .def("sync", without_arguments<Self>(&Store::sync),
           "Makes everything so far safe from power loss.")
      .def("checkpoint", without_arguments<Self>(&Store::checkpoint), "Saves what has changed.")
      .def("close", &Self::close,
           "Waits for other threads' calls, checkpoints, syncs and lets go of the folder.")
      .def(
          "__enter__",
          [](Self& self) -> Self& {
            self.use([](Store&) {});
            return self;
          },
          nb::rv_policy::none)
      .def("__exit__", [](Self& self, const nb::args& /*raised*/) { self.close(); });
}

}  // namespace

void bind_engines(nb::module_& module) {
  bind_engine(module);
  bind_store(module);
  module.def("insertions_of", insertions_of, "table"_a, "problem"_a);
}

}  // namespace dynsub::python
