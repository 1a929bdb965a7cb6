// Places two sensors so as to detect as many leaks as can be expected. An element's vector holds
// its chance of detecting a leak at each site. The objective is given in both of the ways there
// are.

#include <dynsub/check.h>
#include <dynsub/engine.h>

#include <iostream>
#include <memory>
#include <vector>

namespace {

constexpr std::size_t sites = 3;

// The simple way: the value of a set.
double expected_detections(dynsub::Elements sensors) {
  double sum = 0;
  for (std::size_t site = 0; site < sites; ++site) {
    double missed = 1;
    for (const dynsub::Element* sensor : sensors) missed *= 1 - sensor->vector.at(site);
    sum += 1 - missed;
  }
  return sum;
}

// The fast way: a gain takes the same time however many sensors are chosen.
class Detections final : public dynsub::IncrementalObjective {
 public:
  double gain(const dynsub::Element& sensor, std::size_t length) override {
    double sum = 0;
    for (std::size_t site = 0; site < sites; ++site) {
      sum += missed_[length][site] * sensor.vector.at(site);
    }
    return sum;
  }

  void push(const dynsub::Element& sensor) override {
    missed_.push_back(missed_.back());
    for (std::size_t site = 0; site < sites; ++site) {
      missed_.back()[site] *= 1 - sensor.vector.at(site);
    }
  }

  void truncate(std::size_t length) override { missed_.resize(length + 1); }

 private:
  std::vector<std::vector<double>> missed_{std::vector<double>(sites, 1)};  // For each prefix.
};

}  // namespace

int main() try {
  const std::vector<dynsub::Element> sensors{{.id = "north", .vector = {0.75, 0.5, 0}},
                                             {.id = "middle", .vector = {0.5, 0.5, 0.125}},
                                             {.id = "south", .vector = {0, 0.25, 0.75}}};
  const dynsub::CustomObjective simple{
      .name = "detections", .version = "1", .monotone = true, .value = expected_detections};
  dynsub::CustomObjective fast = simple;
  fast.incremental = [] { return std::make_unique<Detections>(); };

  for (const dynsub::CustomObjective& custom : {simple, fast}) {
    const dynsub::Objective objective = dynsub::custom_objective(custom);
    for (const dynsub::Violation& found : dynsub::check_objective(objective, sensors)) {
      std::cout << found.message << '\n';
    }
    dynsub::Engine engine({.objective = objective, .constraint = dynsub::at_most(2)});
    for (const dynsub::Element& sensor : sensors) engine.insert(sensor);
    const dynsub::Solution best = engine.solution();
    std::cout << best.ids.at(0) << " and " << best.ids.at(1) << " detect " << best.value << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
