// Switch-SLAM with a camera and no wheels, through 70 m of corridor with posters. Prints a table of docs/slam.md.

#include <cstdio>

#include "tests/support/filmed_runs.hpp"

int main() try {
  const degen::sim::Scene scene = filmed_runs::with_posters(courses::rooms_and_corridors({70}), 76, 9);
  const recordings::Recording run = recordings::record(
      scene, courses::with_short_reach(degen::sim::spinning(16, 900, -0.26, 0.26)), recordings::stroll(2.5), 32);
  std::printf("| light | error at the end | worst error of a step |\n|---|---|---|\n");
  for (const auto& [name, dark] : {std::pair{"all the way", 0.0}, {"none for 3 s", 3.0}, {"none from 12 s on", 99.0}}) {
    const recordings::Poses poses = filmed_runs::switch_slam(run, scene, 12, 12 + dark).poses;
    std::printf("| %s | %.2f | %.2f |\n", name,
                ((run.truth[0] * poses.back()).translation() - run.truth.back().translation()).norm(),
                filmed_runs::worst_step(poses, run.truth));
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
