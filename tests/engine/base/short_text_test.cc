#include "engine/base/short_text.h"

#include "engine/base/text.h"
#include "tests/support/support.h"

namespace dynsub::test {

TEST_CASE("short text gives its own bytes and then zeros, whatever its string held before") {
  for (std::size_t size = 0; size <= engine::short_bytes; ++size) {
    std::string text = "\x01\x02\x03\x04\x05\x06\x07\x08\x09";
    text.resize(size);
    std::uint64_t expected = 0;
    for (std::uint64_t at = 0; at < size; ++at) expected += (at + 1) << (8 * at);
    CHECK(engine::short_text_bits(text) == expected);
  }
}

TEST_CASE("one high byte anywhere makes text other than ASCII") {
  for (std::size_t size = 0; size <= 26; ++size) {
    CHECK(engine::is_ascii(std::string(size, 'a')));
    for (std::size_t at = 0; at < size; ++at) {
      std::string text(size, 'a');
      text[at] = '\x80';
      CHECK_FALSE(engine::is_ascii(text));
      CHECK_FALSE(engine::is_short_ascii(text));
    }
  }
}

}  // namespace dynsub::test
