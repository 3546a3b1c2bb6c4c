#pragma once

#include <degen/adapters/opencv.hpp>
#include <degen/sim/camera.hpp>

#include "tests/support/recordings.hpp"

// Runs with a camera, for the tests and the evaluation.

namespace filmed_runs {

using recordings::Poses;
using recordings::Recording;

/// Posters on both walls of a corridor along x.
inline degen::sim::Scene with_posters(degen::sim::Scene scene, double length, std::uint64_t seed = 0) {
  degen::sim::Random random(seed);
  for (const double side : {-3.0, 3.0}) {
    double x = random.uniform(-2, 0);
    while (x < length) {
      const Eigen::Vector3d low(x, side, random.uniform(-0.7, 0));
      const Eigen::Vector3d high{x + random.uniform(0.4, 0.9), 0, low.z() + random.uniform(0.4, 0.8)};
      scene.add_paint(low, high, random.uniform() < 0.5 ? 0.1 : 0.9);
      x = high.x() + random.uniform(0.3, 1);
    }
  }
  return scene;
}

struct Tracked {
  Poses poses;
  std::vector<degen::SecondOdometry> seen;
};

/// Switch-SLAM, with the camera as its second odometry. The light is off between two times.
inline Tracked switch_slam(const Recording& run, const degen::sim::Scene& scene, double dark_from, double dark_to) {
  const degen::Camera camera;
  Tracked tracked;
  degen::VisualOdometry visual(camera);
  degen::OdometryOptions options = degen::odometry_options(degen::Method::switch_slam);
  options.own_fusion = degen::SwitchSlamFusion({}, [&] { return tracked.seen.back(); });
  degen::Odometry odometry(options);
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const double light = run.times[i] >= dark_from && run.times[i] < dark_to ? 0.01 : 1;
    const degen::GreyImage picture = degen::sim::simulate_image(scene, camera, run.truth[i], i, light);
    tracked.seen.push_back(visual.update(picture, run.scans[i].points));
    degen::SweepInfo info;
    info.time = run.times[i];
    info.point_times = run.scans[i].times;
    tracked.poses.push_back(odometry.update(run.scans[i].points, info).pose);
  }
  return tracked;
}

/// Metres: the largest error of one step.
inline double worst_step(const Poses& poses, const Poses& truth) {
  double worst = 0;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    worst = std::max(
        worst,
        ((poses[i - 1].inverse() * poses[i]).translation() - (truth[i - 1].inverse() * truth[i]).translation()).norm());
  }
  return worst;
}

}  // namespace filmed_runs
