// Summarizes the last 250 frames of a video with a DPP. The frames are generated: each scene lasts
// 100 frames, and its frames are one random vector plus noise. A good summary has one frame of
// each scene in the window, and the DPP finds how many that is by itself.

#include <dynsub/engine.h>

#include <algorithm>
#include <iostream>
#include <random>
#include <string>
#include <vector>

int main() try {
  constexpr int scene_length = 100;
  constexpr int window = 250;
  std::mt19937 random(1);
  const auto noise = [&] { return static_cast<float>(random() % 2001) / 1000 - 1; };

  dynsub::Engine engine({.objective = dynsub::dpp(), .constraint = dynsub::at_most(8)});
  std::vector<float> scene(64);
  for (int time = 0; time < 6 * scene_length; ++time) {
    if (time % scene_length == 0) std::ranges::generate(scene, noise);
    std::vector<float> frame = scene;
    for (float& feature : frame) feature += noise() / 10;
    engine.expire(time);
    engine.insert({.id = std::to_string(time), .vector = frame, .expires = time + window});

    if (time % (2 * scene_length) != 2 * scene_length - 1) continue;
    std::vector<int> scenes;
    for (const std::string& id : engine.solution().ids)
      scenes.push_back(std::stoi(id) / scene_length);
    std::ranges::sort(scenes);
    std::cout << "At frame " << time << " the summary shows the scenes";
    for (const int shown : scenes) std::cout << ' ' << shown;
    std::cout << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
