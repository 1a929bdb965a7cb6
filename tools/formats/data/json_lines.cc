// Elements as the lines of an update log.

#include <fmt/format.h>

#include <map>
#include <unordered_map>
#include <utility>

#include "dynsub/engine.h"
#include "dynsub/error.h"
#include "engine/base/text.h"
#include "engine/base/updates.h"
#include "tools/formats/data/json_values.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/update_log.h"

namespace dynsub::formats {
namespace {

using engine::counted;

bool begins_like_json(Source& source) {
  const std::string extension = source.extension();
  return extension == ".jsonl" || extension == ".ndjson" || extension == ".json" ||
         json_start(source.input, 256).starts_with('{');
}

bool is_about_elements(engine::UpdateRef update) {
  return update.as<Solve>() == nullptr && !update.is_about_selections();
}

// The elements that are live after insertions, deletions and expiries.
class Insertions {
 public:
  void apply(AnyUpdate& update, std::uint64_t line) {
    if (auto* insert = std::get_if<Insert>(&update)) {
      live_[insert->element.id] = inserted_.size();
      if (insert->element.expires) due_.emplace(*insert->element.expires, inserted_.size());
      inserted_.emplace_back(std::exchange(insert->element, {}), line);
    } else if (const auto* erase = std::get_if<Erase>(&update)) {
      live_.erase(erase->id);
    } else if (const auto* expire = std::get_if<Expire>(&update)) {
      for (; !due_.empty() && due_.begin()->first <= expire->time; due_.erase(due_.begin())) {
        if (is_live(due_.begin()->second)) live_.erase(inserted_[due_.begin()->second].first.id);
      }
    }
  }

  Dataset take() {
    Dataset dataset;
    for (std::size_t i = 0; i < inserted_.size(); ++i) {
      if (!is_live(i)) continue;
      dataset.elements.push_back(std::move(inserted_[i].first));
      dataset.lines.push_back(inserted_[i].second);
    }
    dataset.description = counted(dataset.elements.size(), "element");
    if (const std::size_t gone = inserted_.size() - dataset.elements.size(); gone > 0)
      dataset.description +=
          fmt::format(" ({} more were deleted or replaced)", engine::grouped(gone));
    return dataset;
  }

 private:
  [[nodiscard]] bool is_live(std::size_t i) const {
    const auto found = live_.find(inserted_[i].first.id);
    return found != live_.end() && found->second == i;
  }

  std::vector<std::pair<Element, std::uint64_t>> inserted_;
  std::unordered_map<std::string, std::size_t> live_;
  std::multimap<std::int64_t, std::size_t> due_;
};

// From the first amendment or link on, an engine that takes any element says what the log means.
Dataset read_edits(Dataset so_far, AnyUpdate update, const Lines& lines, UpdateReader& reader) {
  Engine engine({.objective = additive(), .constraint = at_most(1), .costs = true});
  Batch batch;
  const auto apply = [&](AnyUpdate next, std::uint64_t line) {
    batch.clear();
    try {
      engine.write(batch.add(std::move(next)));
    } catch (const Error& error) {
      throw BadInput(fmt::format("{}: {}", lines.place(line), error.what()));
    }
  };
  for (std::size_t i = 0; i < so_far.elements.size(); ++i)
    apply(Insert{std::move(so_far.elements[i])}, so_far.lines[i]);
  do {
    if (is_about_elements(update)) apply(std::exchange(update, {}), lines.number());
  } while (reader.next(update));

  Dataset dataset;
  engine.for_each_element([&](const Element& element) { dataset.elements.push_back(element); });
  dataset.description = counted(dataset.elements.size(), "element") + " at the end of the log";
  return dataset;
}

// A whole update log is taken too, and gives the elements that are live at its end.
Dataset read_json_lines(Source& source) {
  const DataOptions& options = source.options;
  Lines lines(source.input, source.notify);
  UpdateReader reader(lines);
  reader.assume_insertions();
  if (reads_only_items(options.payload)) {
    reader.require_in_insertions({"items"});
  }
  Insertions insertions;
  for (AnyUpdate update; reader.next(update);) {
    if (is_about_elements(update) && engine::UpdateRef(update).is_edit())
      return read_edits(insertions.take(), update, lines, reader);
    insertions.apply(update, lines.number());
  }
  return insertions.take();
}

}  // namespace

FormatEntry json_lines_format() {
  return {.format = Format::jsonl,
          .evidence = Evidence::first_bytes,
          .fits = begins_like_json,
          .read = read_json_lines};
}

}  // namespace dynsub::formats
