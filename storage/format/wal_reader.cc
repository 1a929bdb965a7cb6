#include "storage/format/wal_reader.h"

#include <cstring>

#include "storage/disk/wal_framing.h"
#include "storage/format/records.h"

namespace dynsub::storage {
namespace {

// A write begins with the number of its first entry (8 bytes), and the count of its entries (4).
constexpr std::size_t write_header_bytes = 12;

template <class Number>
Number number_at(std::string_view bytes, std::size_t at) {
  Number number = 0;
  std::memcpy(&number, bytes.data() + at, sizeof number);
  return number;
}

// The entries of a write. RocksDB's own iterator is of no use here: where its assertions are on,
// one flipped byte can end the process.
class EntryParser {
 public:
  explicit EntryParser(std::string_view bytes) : rest_(bytes) {}

  // Returns whether they are all intact.
  bool parse(std::size_t count, std::vector<WalEntry>& entries) {
    for (; count > 0 && is_readable_ && !rest_.empty(); --count) parse_one(entries);
    return count == 0 && rest_.empty() && is_readable_ && is_intact_;
  }

 private:
  enum Tag : std::size_t {
    erase_default = 0,
    put_default = 1,
    erase = 4,
    put = 5,
    erase_once = 8,
    erase_range = 14,
    erase_range_default = 15,
  };

  void parse_one(std::vector<WalEntry>& entries) {
    const std::size_t tag = varint();
    const bool is_default =
        tag == erase_default || tag == put_default || tag == erase_range_default;
    const std::size_t family = is_default ? 0 : varint();
    const std::string_view key = bytes();
    const bool is_erasure = tag == erase_default || tag == erase || tag == erase_once;
    const std::string_view value = is_erasure ? "" : bytes();
    // History that was being dropped can still be of use.
    if (tag == erase_range || tag == erase_range_default) return;
    is_readable_ = is_readable_ && (is_erasure || tag == put || tag == put_default);
    const auto column = static_cast<Column>(family);
    const bool may_be_erased = column >= Column::elements || key.starts_with(definition_prefix);
    if (!is_readable_ || family >= column_names.size() ||
        !(is_erasure ? may_be_erased : is_intact({column, key}, value))) {
      is_intact_ = false;
      return;
    }
    entries.push_back({column, std::string(key), std::nullopt});
    if (!is_erasure) entries.back().record = value;
  }

  std::size_t varint() {
    std::size_t value = 0;
    for (unsigned shift = 0; shift < 32 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      value |= std::size_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    is_readable_ = false;
    return 0;
  }

  std::string_view bytes() {
    const std::size_t length = varint();
    const std::string_view taken = rest_.substr(0, length);
    is_readable_ = is_readable_ && taken.size() == length;
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view rest_;
  bool is_readable_ = true;
  bool is_intact_ = true;
};

}  // namespace

std::vector<WalWrite> WalReader::read(std::string_view bytes, std::size_t known) {
  std::vector<WalWrite> writes;
  std::string parts;
  for (std::size_t start = 0; start < bytes.size(); start += wal_block_bytes) {
    std::string_view block = bytes.substr(start, wal_block_bytes);
    while (block.size() >= FragmentHeader::bytes) {
      const auto [length, type] = FragmentHeader(block.data());
      if (length > block.size() - FragmentHeader::bytes || type < whole_write || type > last_part)
        break;
      if (type == whole_write || type == first_part) parts.clear();
      parts += block.substr(FragmentHeader::bytes, length);
      block.remove_prefix(FragmentHeader::bytes + length);
      if (type != whole_write && type != last_part) continue;
      const auto end = static_cast<std::size_t>(block.data() - bytes.data());
      if (end > known) writes.emplace_back(decode(parts)).end = end;
      parts.clear();
    }
  }
  return writes;
}

WalWrite WalReader::decode(std::string_view batch) {
  if (batch.size() < write_header_bytes) return {{}, is_damaged_ = true};
  const auto number = number_at<std::uint64_t>(batch, 0);
  const bool follows = next_number_.value_or(number) == number;
  const auto count = number_at<std::uint32_t>(batch, 8);
  next_number_ = number + count;
  WalWrite write;
  const bool is_whole = EntryParser(batch.substr(write_header_bytes)).parse(count, write.entries);
  write.is_after_damage = is_damaged_ = is_damaged_ || !follows || !is_whole;
  return write;
}

}  // namespace dynsub::storage
