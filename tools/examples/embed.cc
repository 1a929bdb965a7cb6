// Keeps the two stories that cover the most topics, in a store that outlives the program.
// Usage: embed FOLDER

#include <dynsub/store.h>

#include <iostream>
#include <vector>

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  const dynsub::Problem problem{.objective = dynsub::coverage(), .constraint = dynsub::at_most(2)};
  {
    auto store = dynsub::Store::open(argv[1], problem);
    store.insert({.id = "rates", .items = {"banks", "inflation"}});
    store.insert({.id = "rumour", .items = {"banks", "inflation", "elections"}});

    // A batch is applied whole or not at all, even across a crash.
    const std::vector<dynsub::Update> batch{
        dynsub::Insert{{.id = "strike", .items = {"shipping", "unions"}}}, dynsub::Erase{"rumour"}};
    store.apply(batch);
  }

  const dynsub::Solution best = dynsub::Store::open(argv[1], problem).solution();
  std::cout << "After reopening, " << best.value << " topics are covered by:";
  for (const std::string& id : best.ids) std::cout << ' ' << id;
  std::cout << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
