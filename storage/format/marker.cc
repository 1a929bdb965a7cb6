#include "storage/format/marker.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "engine/base/hash.h"
#include "storage/disk/database_files.h"
#include "storage/format/records.h"

namespace dynsub::storage {
namespace {

constexpr const char* unfinished_name = "DYNSUB.new";
constexpr std::string_view magic{"dynsub\0\0", 8};

// The mark is written to two slots in turn, each on a page of its own, so that a torn write
// leaves the one before it.
constexpr std::size_t slot_count = 2;
constexpr std::size_t page_bytes = 4096;

struct SlotContent {
  std::uint64_t format;
  Sequence high_water;
};

std::string encode_slot(SlotContent content) {
  const std::string body =
      std::string(magic) + number_key(content.format) + number_key(content.high_water);
  return body + number_key(engine::hash_bytes(body));
}

std::optional<SlotContent> decode_slot(std::string_view bytes) {
  if (bytes.size() < 32) return std::nullopt;
  const SlotContent content{key_number(bytes.substr(8, 8)), key_number(bytes.substr(16, 8))};
  if (!bytes.starts_with(encode_slot(content))) return std::nullopt;
  return content;
}

std::string_view from_page(std::string_view bytes, std::size_t page) {
  return bytes.substr(std::min(bytes.size(), page * page_bytes));
}

// The root of a fresh file system is as good as empty, and so is a folder that was only locked.
Folder::Listing list_files(const Folder& folder) {
  Folder::Listing listing = folder.list();
  listing.erase("lost+found");
  if (const auto lock = listing.find(lock_name); lock != listing.end() && lock->second == 0)
    listing.erase(lock);
  return listing;
}

void remove_unfinished_database(const Folder& folder) {
  for (const auto& file : list_files(folder)) {
    if (file.first != unfinished_name) folder.remove(file.first);
  }
}

}  // namespace

bool Marker::is_vacant(const Folder& folder) {
  Folder::Listing listing = list_files(folder);
  if (listing.erase(unfinished_name) == 0) return listing.empty();
  return std::ranges::all_of(listing,
                             [](const auto& file) { return is_database_file(file.first); });
}

bool Marker::has_store_files(const Folder& folder) {
  return !is_vacant(folder) && std::ranges::any_of(folder.list(), [](const auto& file) {
    return file.first == file_name || is_database_file(file.first);
  });
}

void Marker::begin_creation(const Folder& folder, const Problem& problem, Sequence high_water) {
  remove_unfinished_database(folder);
  set_first_content(folder, problem, high_water, first_format);
}

void Marker::set_first_content(const Folder& folder, const Problem& problem, Sequence high_water,
                               int format) {
  std::string bytes;
  for (std::size_t slot = 0; slot < slot_count; ++slot) {
    bytes += encode_slot({static_cast<std::uint64_t>(format), high_water});
    bytes.resize((slot + 1) * page_bytes);
  }
  bytes += Codec().encode({Column::meta, problem_key}, problem);
  folder.write(unfinished_name, bytes);
}

void Marker::finish_creation(const Folder& folder) { folder.rename(unfinished_name, file_name); }

void Marker::abandon_creation(const Folder& folder) noexcept {
  try {
    if (!is_vacant(folder)) return;
    remove_unfinished_database(folder);
    if (folder.list().contains(unfinished_name)) folder.remove(unfinished_name);
    folder.remove(lock_name);
  } catch (const std::exception&) {
    // The folder still counts as vacant, and the next creation clears it.
  }
}

Marker::Marker(Folder folder) : folder_(std::move(folder)) {
  if (!folder_.list().contains(file_name)) {
    if (is_vacant(folder_)) throw folder_.error(ErrorCode::not_a_store, "there is no store here");
    throw folder_.error(
        ErrorCode::not_a_store,
        std::string("this folder is not a store: it has no DYNSUB file") +
            (has_store_files(folder_) ? "; if it was one, it needs a salvage" : ""));
  }
  const std::string bytes = folder_.read(file_name);
  bool found = false;
  for (std::size_t slot = 0; slot < slot_count; ++slot) {
    const auto content = decode_slot(from_page(bytes, slot));
    if (!content) continue;
    if (content->format > format_version) {
      throw folder_.error(ErrorCode::newer_format,
                          fmt::format("the store has format {}, and this release reads up to {}",
                                      content->format, format_version));
    }
    format_ = std::max(format_, static_cast<int>(content->format));
    format_of_both_slots_ = std::min(format_of_both_slots_, static_cast<int>(content->format));
    if (std::exchange(found, true) && content->high_water < high_water_) continue;
    high_water_ = content->high_water;
    next_slot_ = (slot + 1) % slot_count;
  }
  if (!found) throw folder_.error(ErrorCode::damaged, "the file DYNSUB fails its checksum");
  problem_record_ = from_page(bytes, slot_count);
}

Problem Marker::problem() const {
  Problem problem;
  try {
    Codec().decode({Column::meta, problem_key}, problem_record_, problem);
  } catch (const Error& error) {
    throw folder_.error(error.code(), error.code() == ErrorCode::damaged
                                          ? "the problem in the file DYNSUB fails its checksum"
                                          : error.what());
  }
  return problem;
}

void Marker::raise(Sequence high_water) {
  if (high_water > high_water_) write_slot(high_water);
}

void Marker::require_format(int format) {
  if (format <= format_of_both_slots_) return;
  format_ = std::max(format_, format);
  for (std::size_t slot = 0; slot < slot_count; ++slot) write_slot(high_water_);
  format_of_both_slots_ = format_;
}

void Marker::write_slot(Sequence high_water) {
  if (!file_) file_.emplace(folder_, file_name);
  file_->write(next_slot_ * page_bytes,
               encode_slot({static_cast<std::uint64_t>(format_), high_water}));
  high_water_ = high_water;
  next_slot_ = (next_slot_ + 1) % slot_count;
}

}  // namespace dynsub::storage
