// What the calls return: plain records, with the fields of their C++ twins.

#include <nanobind/ndarray.h>
#include <nanobind/operators.h>

#include "dynsub/store.h"
#include "engine/base/text.h"
#include "tools/python/record.h"

namespace dynsub::python {
namespace {

// A copy that NumPy owns.
template <class Number, class Values>
auto to_numpy(const Values& values) {
  using Array = nb::ndarray<nb::numpy, Number, nb::ndim<1>>;
  auto numbers = std::make_unique<std::vector<Number>>(values.begin(), values.end());
  Number* const data = numbers->data();
  const nb::capsule owner(numbers.release(), [](void* held) noexcept {
    delete static_cast<std::vector<Number>*>(held);
  });
  return Array(data, {values.size()}, owner);
}

void bind_assignments(nb::module_& module) {
  Record<Assignments>(module, "Assignments", "Which chosen element stands for each live one.")
      .field("ids", &Assignments::ids, "The live elements, the oldest first.")
      .field("chosen", &Assignments::chosen, "The exemplars, as in `Solution.ids`.")
      .hidden("exemplars", &Assignments::exemplars)
      .hidden("similarities", &Assignments::similarities)
      .hidden("counts", &Assignments::counts)
      .hidden("weights", &Assignments::weights)
      .type
      .def_prop_ro(
          "labels", [](const Assignments& self) { return to_numpy<std::int64_t>(self.exemplars); },
          nb::rv_policy::automatic,
          "For each of them, the place in `chosen` of its exemplar, or -1 if none is similar.")
      .def_prop_ro(
          "similarities",
          [](const Assignments& self) { return to_numpy<float>(self.similarities); },
          nb::rv_policy::automatic,
          "For each of them, its similarity to that exemplar, or for medoids minus its distance.")
      .def_prop_ro(
          "counts", [](const Assignments& self) { return to_numpy<std::int64_t>(self.counts); },
          nb::rv_policy::automatic, "For each exemplar, how many elements it stands for.")
      .def_prop_ro(
          "weights", [](const Assignments& self) { return to_numpy<double>(self.weights); },
          nb::rv_policy::automatic, "For each exemplar, the sum of those elements' weights.")
      .def("__repr__", [](const Assignments& self) {
        return "<Assignments of " + engine::counted(self.ids.size(), "element") + " to " +
               engine::counted(self.chosen.size(), "exemplar") + ">";
      });
}

void bind_feed(nb::module_& module) {
  Record<FeedEntry>(module, "FeedEntry", "How one update moved one selection, or one group's part.")
      .field("sequence", &FeedEntry::sequence)
      .field("name", &FeedEntry::name)
      .field("group", &FeedEntry::group, "Only under `each_group`.")
      .field("entered", &FeedEntry::entered)
      .field("left", &FeedEntry::left)
      .prints()
      .type.def("__hash__", [](const FeedEntry& self) { return self.sequence; })
      .def(nb::self == nb::self);  // NOLINT(misc-redundant-expression)
  Record<Feed>(module, "Feed", "A stretch of a store's feed of changes.")
      .field("entries", &Feed::entries)
      .field("sequence", &Feed::sequence, "It is complete up to this update, so go on from here.")
      .field("synced", &Feed::synced, "No power loss can undo the updates up to this one.")
      .field("epoch", &Feed::epoch,
             "Pass it to the next call, which checks that the past is the same.")
      .field(
          "follows_break", &Feed::follows_break,
          "No epoch was given, and just after `since` the picks may have changed with no update.")
      .prints();
}

void bind_explanation(nb::module_& module) {
  using Self = Explanation;
  Record<Self> record(module, "Explanation", "Why an element is or is not chosen.");
  record.field("sequence", &Self::sequence)
      .field("id", &Self::id)
      .hidden(
          "standing", [](const Self& self) { return nb::cast(static_cast<int>(self.standing)); },
          [](Self& self, nb::handle saved) {
            self.standing = Self::Standing(nb::cast<int>(saved));
          })
      .field("reason", &Self::reason, "All of it in a few sentences, which `str` gives too.")
      .field("group", &Self::group, "Under `each_group`, the one that it competes in.")
      .field("loss", &Self::loss, "If it is chosen, what the value would fall by without it.")
      .field("gain", &Self::gain, "If it is not, what it would add, were there room for it.")
      .field("obstacle", &Self::obstacle, "The constraint or the filter that keeps it out.")
      .field("rival", &Self::rival, "The member that it would have to beat.")
      .field("rival_loss", &Self::rival_loss)
      .field("swap_gain", &Self::swap_gain, "What swapping the two would add.")
      .field("exemplar", &Self::exemplar, "The chosen or given element that stands for it.")
      .field("similarity", &Self::similarity, "To that one. For medoids, minus the distance.")
      .field("stands_for", &Self::stands_for, "How many it stands for, or would if it were chosen.")
      .prints(Record<Self>::Shown::unless_usual);
  record.type
      .def_prop_ro(
          "standing", [](const Self& self) { return std::string(name_of(self.standing)); },
          "One of 'chosen', 'not-chosen', 'given', 'filtered-out' and 'absent'.")
      .def("__str__", [](const Self& self) { return self.reason; });
}

}  // namespace

void bind_results(nb::module_& module) {
  bind_assignments(module);
  bind_feed(module);
  bind_explanation(module);
  Record<Uncertainty>(module, "Uncertainty", "How far to trust a value that comes from samples.")
      .field("error", &Uncertainty::error, "The true value is within this of the reported one.")
      .field("probable_bound", &Uncertainty::probable_bound,
             "No allowed selection has a higher true value.")
      .field("confidence", &Uncertainty::confidence,
             "The probability with which each of those holds.")
      .field("samples", &Uncertainty::samples, "That the selection was chosen on.")
      .prints()
      .type.def(nb::self == nb::self);  // NOLINT(misc-redundant-expression)
  Record<Solution>(module, "Solution", "The selection after one update.")
      .field("sequence", &Solution::sequence, "Updates applied.")
      .field("elements", &Solution::elements, "Live elements.")
      .field("algorithm", &Solution::algorithm)
      .field("ids", &Solution::ids, "The chosen elements.")
      .field("value", &Solution::value)
      .field("upper_bound", &Solution::upper_bound, "Proven to be at least the optimum.")
      .field("guarantee", &Solution::guarantee, "The proven ratio to the optimum that applies now.")
      .field("guarantee_is_expected", &Solution::guarantee_is_expected,
             "Whether that holds only on average over the seeds.")
      .field("queries", &Solution::queries)
      .field("changes", &Solution::changes)
      .field("digest", &Solution::digest, "The tool prints it as 16 hexadecimal digits.")
      .field("shortfall", &Solution::shortfall,
             "If fewer than k are chosen, a sentence that says why.")
      .field("spent", &Solution::spent, "With a budget, the sum of the chosen elements' sizes.")
      .field("distance", &Solution::distance, "For medoids, the total distance.")
      .field("within", &Solution::within, "The constraint's threshold, if it has one.")
      .field("estimate", &Solution::estimate, "If the value is only an estimate, how good it is.")
      .prints()
      .type.def("__hash__", [](const Solution& self) { return self.digest >> 1U; })
      .def(nb::self == nb::self);  // NOLINT(misc-redundant-expression)
  Record<RankedSelection>(module, "RankedSelection", "A selection with the best first.")
      .field("ids", &RankedSelection::ids)
      .field("gains", &RankedSelection::gains, "What each adds to those before it.")
      .prints();
  Record<Reranked>(module, "Reranked", "The results of `rerank`, the most relevant first.")
      .hidden("indices", &Reranked::indices)
      .field("ids", &Reranked::ids, "Only from an engine or a store.")
      .hidden("relevances", &Reranked::relevances)
      .type
      .def_prop_ro(
          "indices", [](const Reranked& self) { return to_numpy<std::int64_t>(self.indices); },
          nb::rv_policy::automatic, "Their places among the rows, or in `among`.")
      .def_prop_ro(
          "relevances", [](const Reranked& self) { return to_numpy<double>(self.relevances); },
          nb::rv_policy::automatic, "Their scores, or their cosines with the query.")
      .def("__repr__", show_fields);
  Record<Changes>(module, "Changes", "The ids that entered and left the selection.")
      .field("entered", &Changes::entered)
      .field("left", &Changes::left)
      .prints();
  Record<Structure>(module, "Structure", "The size of what the engine holds.")
      .field("names", &Structure::names)
      .field("absent_deletions", &Structure::absent_deletions)
      .field("regime", &Structure::regime)
      .field("instances", &Structure::instances)
      .field("levels", &Structure::levels)
      .field("chosen", &Structure::chosen)
      .field("buckets", &Structure::buckets)
      .field("candidates", &Structure::candidates)
      .field("buffered", &Structure::buffered)
      .field("given", &Structure::given)
      .field("k", &Structure::k)
      .prints();
  Record<Recovery>(module, "Recovery", "What opening a store found and did.")
      .field("checkpoint", &Recovery::checkpoint)
      .field("replayed", &Recovery::replayed)
      .field("queries", &Recovery::queries)
      .field("rebuilt", &Recovery::rebuilt)
      .field("torn_tail", &Recovery::torn_tail)
      .prints();
  Record<StoreStatus>(module, "StoreStatus", "A store on disk.")
      .field("format", &StoreStatus::format)
      .field("revision", &StoreStatus::revision)
      .field("checkpoint", &StoreStatus::checkpoint)
      .field("history_from", &StoreStatus::history_from)
      .field("bytes", &StoreStatus::bytes)
      .field("element_records", &StoreStatus::element_records)
      .field("level_records", &StoreStatus::level_records)
      .field("bucket_records", &StoreStatus::bucket_records)
      .field("buffer_records", &StoreStatus::buffer_records)
      .field("sequence", &StoreStatus::sequence)
      .field("synced", &StoreStatus::synced, "The last update that is safe from power loss.")
      .field("feed_since", &StoreStatus::feed_since, "The earliest that `changes` takes.")
      .field("epoch", &StoreStatus::epoch)
      .field("checkpoints", &StoreStatus::checkpoints)
      .field("solves", &StoreStatus::solves)
      .field("changes", &StoreStatus::changes, "Ids that entered or left any selection.")
      .prints();
  Record<Verification>(module, "Verification",
                       "The outcome of a verification that found nothing wrong.")
      .field("updates", &Verification::updates)
      .field("not_replayed", &Verification::not_replayed)
      .prints();
  Record<Salvage>(module, "Salvage",
                  "What a salvage found and did. `damage` is empty if the store was whole.")
      .field("damage", &Salvage::damage)
      .field("kept_aside", &Salvage::kept_aside)
      .field("sequence", &Salvage::sequence)
      .field("last_known", &Salvage::last_known)
      .field("knows_synced", &Salvage::knows_synced)
      .field("history_from", &Salvage::history_from)
      .field("rebuilt", &Salvage::rebuilt)
      .field("exact", &Salvage::exact)
      .field("missing_elements", &Salvage::missing_elements)
      .field("missing_selections", &Salvage::missing_selections)
      .prints();
}

}  // namespace dynsub::python
