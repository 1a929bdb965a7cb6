// Each size here is no less than what `Codec` writes for the same thing.

#include "storage/format/batch_limit.h"

#include <fmt/format.h>

#include "dynsub/error.h"
#include "dynsub/settings.h"
#include "engine/base/fields.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "engine/base/types.h"
#include "engine/objectives/table.h"
#include "storage/format/element_fields.h"

namespace dynsub::storage {
namespace {

// A field is padded to whole words, and may need one more word to be reached from another segment.
std::uint64_t room_for(std::uint64_t bytes) { return bytes == 0 ? 0 : (bytes + 15) / 8 * 8; }

std::uint64_t room_for(std::span<const std::string> texts) {
  std::uint64_t bytes = room_for(8 * texts.size());
  for (const std::string& text : texts) bytes += room_for(text.size() + 1);
  return bytes;
}

std::uint64_t room_for(const Define& definition) {
  constexpr std::uint64_t for_structures = 1024;
  std::uint64_t bytes = for_structures + room_for(definition.name.size());
  for (const Setting& setting : settings_of(definition.problem))
    bytes += room_for(std::array{setting.name, setting.value});
  for (const engine::PointSet& set : engine::point_sets_of(definition.problem))
    bytes += set.points.size() * room_for(8 + set.points.front().size() * sizeof(float));
  return bytes;
}

struct ItemSizes {
  std::uint64_t name_bytes = 0;
  bool are_weighted = false;
};

ItemSizes true_sizes(std::span<const Item> items) {
  ItemSizes sizes{.are_weighted = has_weights(items)};
  for (const Item& item : items) sizes.name_bytes += item.name.size();
  return sizes;
}

ItemSizes worst_sizes(std::span<const Item> items) {
  return {.name_bytes = items.size() * engine::limits::name_bytes, .are_weighted = true};
}

std::uint64_t room_for(const Element& element, ItemSizes sizes) {
  std::uint64_t bytes = room_for(capnp::sizeInWords<schema::Element>() * sizeof(capnp::word)) +
                        room_for(element.id.size());
  if (const std::uint64_t items = element.items.size(); items > 0) {
    bytes += room_for(sizes.name_bytes + 1) + room_for(4 * items) +
             room_for(sizes.are_weighted ? 8 * items : 0);
  }
  const engine::Overloaded beyond_the_struct{
      [](const std::vector<float>& vector) { return room_for(vector.size() * sizeof(float)); },
      [](const std::string& data) { return room_for(data.size()); },
      [](const std::optional<std::string>& text) { return room_for(text.value().size() + 1); },
      [](const std::optional<std::array<std::string, 2>>& two) { return room_for(two.value()); },
      [](const std::vector<std::string>& texts) { return room_for(texts); },
      [](const std::optional<std::int64_t>&) { return room_for(0); },
      [](const std::optional<double>&) { return room_for(0); },
      [](double) { return room_for(0); }};
  engine::for_each_set_field(
      element, [&](const auto&, const auto& value) { bytes += beyond_the_struct(value); });
  return bytes;
}

std::uint64_t room_for(const Amend& amendment) {
  Element named{.id = amendment.id, .items = amendment.add};
  engine::overwrite_fields(amendment, named);
  return room_for(capnp::sizeInWords<schema::Amend>() * sizeof(capnp::word)) +
         room_for(named, true_sizes(named.items)) + room_for(amendment.remove);
}

// How many of the updates fit in `most_bytes`, of which `bytes` are taken.
std::size_t count_fitting(engine::Updates updates, std::uint64_t bytes, std::uint64_t most_bytes,
                          ItemSizes (*sizes_of)(std::span<const Item>)) {
  for (std::size_t i = 0; i < updates.size(); ++i) {
    bytes += 2 * sizeof(capnp::word);
    const auto of_edge = [](const auto& edge) {
      return room_for(capnp::sizeInWords<schema::Edge>() * sizeof(capnp::word)) +
             room_for(edge.ends[0].size() + edge.ends[1].size());
    };
    bytes += updates[i].visit(
        engine::Overloaded{[&](const Insert& insert) {
                             return room_for(insert.element, sizes_of(insert.element.items));
                           },
                           [](const Erase& erase) { return room_for(erase.id.size()); },
                           [](const Amend& amendment) { return room_for(amendment); },
                           [&](const Link& link) { return of_edge(link); },
                           [&](const Unlink& unlink) { return of_edge(unlink); },
                           [](const Define& definition) { return room_for(definition); },
                           [](const Drop& drop) { return room_for(drop.name.size()); },
                           [](const auto& /*other*/) { return room_for(0); }});
    if (bytes > most_bytes) return i;
  }
  return updates.size();
}

}  // namespace

void require_fit(engine::Updates updates, std::optional<std::string_view> bookmark,
                 std::uint64_t most_bytes) {
  const std::uint64_t bytes = bookmark.value_or("").size();
  if (bytes > most_bookmark_bytes)
    throw Error(ErrorCode::invalid_update, "a bookmark must be shorter than 512 MiB");
  // Most batches fit whatever their items are, and then those need not be read.
  if (count_fitting(updates, bytes, most_bytes, worst_sizes) == updates.size()) return;
  const std::size_t fitting = count_fitting(updates, bytes, most_bytes, true_sizes);
  if (fitting == updates.size()) return;
  throw Error(ErrorCode::invalid_update,
              fmt::format("a store takes less than 4 GiB in one batch, and only the first {} of "
                          "this one would fit; apply it in parts",
                          engine::counted(fitting, "update")),
              fitting);
}

}  // namespace dynsub::storage
