#include "storage/format/records.h"

#include <cmath>

#include "tests/support/support.h"

namespace dynsub::test {

using storage::Column;

TEST_CASE("the short record of a plain element is used only where it loses nothing") {
  const Element plain{.id = "id", .items = {"a", "bc"}};
  std::vector<Element> others(10, plain);
  others[0].items[1].weight = 2;
  others[1].vector = {0};
  others[2].score = -0.0;
  others[3].score = 1;
  others[4].group = "";
  others[5].ends = {{"", ""}};
  others[6].expires = 0;
  others[7].data = "d";
  others[8].size = 0;
  others[9].given = true;

  storage::Codec codec;
  const storage::Address address{Column::log, "key"};
  const auto bytes_of = [&](const Element& element) {
    const std::vector<Update> updates{Erase{"gone"}, Insert{plain}, Insert{element}};
    storage::LoggedBatch batch;
    codec.decode(address, std::string(codec.encode(address, updates, {"mark"})), batch);
    CHECK(batch.updates == widened(updates));
    CHECK(batch.marks.bookmark == "mark");

    const std::string record(codec.encode(address, storage::LiveElement{element, 2.5}));
    storage::LiveElement live;
    codec.decode(address, record, live);
    CHECK(live.element == element);
    CHECK(std::signbit(live.element.score) == std::signbit(element.score));
    CHECK(live.singleton == 2.5);
    return record.size();
  };
  for (const Element& other : others) CHECK(bytes_of(other) >= bytes_of(plain) + 72);
}

}  // namespace dynsub::test
