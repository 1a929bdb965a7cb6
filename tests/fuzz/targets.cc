// The libFuzzer targets. Each is built from this file, with DYNSUB_FUZZ_TARGET naming its function.
// Any input may be refused, but none may crash, hang or take all memory.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>

#include "dynsub/engine.h"
#include "storage/format/records.h"
#include "storage/format/wal_reader.h"
#include "storage/state/log.h"
#include "tests/fuzz/memory_file.h"
#include "tools/formats/data/dataset.h"
#include "tools/formats/update_log.h"

namespace dynsub::test {

void ignore_note(const std::string& /*note*/) {}

std::vector<AnyUpdate> read_updates(std::string_view bytes) {
  const MemoryFile file(bytes);
  formats::Input input(file.path());
  formats::Lines lines(input, ignore_note);
  formats::UpdateReader reader(lines);
  std::vector<AnyUpdate> updates;
  try {
    for (AnyUpdate update; reader.next(update);) updates.push_back(update);
  } catch (const formats::BadInput&) {
  }
  return updates;
}

// What is read must also survive being written and read again, and being applied.
void fuzz_log(std::string_view bytes) {
  const std::vector<AnyUpdate> updates = read_updates(bytes);
  std::string written;
  Engine engine({.objective = coverage(), .constraint = at_most(2)});
  for (const AnyUpdate& update : updates) {
    written += formats::format_update(update) + '\n';
    try {
      engine.write(Batch().add(update));
    } catch (const Error&) {
    }
  }
  if (read_updates(written) != updates) std::abort();
}

// The first two bytes choose the flags. The environment may name a format, for a run on one reader.
void fuzz_data(std::string_view bytes) {
  if (bytes.size() < 2) return;
  const auto choice = static_cast<unsigned char>(bytes[0]);
  const auto has_flag = [&](unsigned bit) {
    return (static_cast<unsigned char>(bytes[1]) >> bit & 1U) != 0;
  };
  formats::DataOptions options{.payload = static_cast<Payload>(choice / 16 % 6),
                               .directed = has_flag(0),
                               .weighted = has_flag(1),
                               .forest = has_flag(2)};
  static const char* const only = std::getenv("DYNSUB_FUZZ_FORMAT");
  const std::size_t format = only == nullptr ? choice % 16U
                                             : std::ranges::find(formats::format_names, only) -
                                                   formats::format_names.begin() + 1;
  if (format > 0) options.format = static_cast<formats::Format>(format - 1);
  options.skip_incomplete = choice / 16 > 12;
  if (choice / 16 == 6) options.bipartite = true;
  if (choice / 16 == 7) options.ends_columns = "3,1";
  if (choice / 16 == 8) options.size_column = "2";
  options.keeps_array = has_flag(4);
  options.keeps_texts = has_flag(5);
  options.memory_bytes = std::size_t{1} << 24U;
  if (has_flag(3)) options.header = has_flag(4);
  if (has_flag(5)) options.id_column = "1";
  if (has_flag(6)) options.items_column = "tags";
  const MemoryFile file(bytes.substr(2));
  if (has_flag(7))
    (choice / 16 == 9    ? options.given
     : choice / 16 == 10 ? options.table
                         : options.groups) = file.path();
  try {
    formats::Input input(file.path());
    static_cast<void>(read_dataset(input, options, ignore_note));
  } catch (const formats::BadInput&) {
  } catch (const Error& error) {
    if (error.code() != ErrorCode::out_of_memory) throw;
  }
}

// The input is a message. It gets a true checksum, or no decoder would ever see it.
template <class Value>
void fuzz_record(std::string_view bytes) {
  const storage::Address address{storage::Column::log, "key"};
  const std::string_view message = bytes.substr(0, bytes.size() / 8 * 8);
  const std::uint64_t checksum = storage::record_checksum(address, message);
  std::string record(reinterpret_cast<const char*>(&checksum), sizeof checksum);
  Value value;
  try {
    storage::Codec().decode(address, record.append(message), value);
  } catch (const Error&) {
  }
}

void fuzz_records(std::string_view bytes) {
  fuzz_record<storage::LoggedBatch>(bytes);
  fuzz_record<storage::LiveElement>(bytes);
  fuzz_record<storage::Head>(bytes);
  fuzz_record<storage::MoveRecord>(bytes);
  fuzz_record<Problem>(bytes);
  fuzz_record<std::vector<std::uint64_t>>(bytes);
}

// Both kinds of file are read as a crash has left them.
void fuzz_wal(std::string_view bytes) {
  storage::WalReader().read(bytes);
  storage::WalReader().read(bytes, bytes.size() / 2);
  static_cast<void>(storage::spooled_records(bytes));
}

}  // namespace dynsub::test

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  dynsub::test::DYNSUB_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  return 0;
}
