#pragma once

#include <degen/adapters/opencv.hpp>
#include <degen/sim/camera.hpp>

#include "testbed/recordings.hpp"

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

/// Open ground along x, with patches of paint.
inline degen::sim::Scene painted_ground(double length, std::uint64_t seed = 0) {
  degen::sim::Scene scene = degen::sim::field();
  degen::sim::Random random(seed);
  for (int i = 0; i < 3 * length; ++i) {
    const double x = random.uniform(0, length + 10);
    const Eigen::Vector3d low(x, random.uniform(-5, 4), -2);
    scene.add_paint(low, low + Eigen::Vector3d(1, 0.6, 2), i % 2 == 0 ? 0.1 : 0.9);
  }
  return scene;
}

/// A camera's odometry, sweep by sweep. The light is off between two times.
inline std::vector<degen::SecondOdometry> film(const Recording& run, const degen::sim::Scene& scene, double dark_from,
                                               double dark_to) {
  const degen::Camera camera;
  degen::VisualOdometry visual(camera);
  std::vector<degen::SecondOdometry> seen;
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const double light = run.times[i] >= dark_from && run.times[i] < dark_to ? 0.01 : 1;
    seen.push_back(
        visual.update(degen::sim::simulate_image(scene, camera, run.truth[i], i, light), run.scans[i].points));
  }
  return seen;
}

/// Switch-SLAM, with that as its second odometry.
inline Poses switch_slam(const Recording& run, recordings::Aid aid, const degen::SwitchingOptions& switching = {}) {
  degen::OdometryOptions options = degen::odometry_options(degen::Method::switch_slam);
  options.own_fusion =
      degen::SwitchSlamFusion(switching, [&run, i = std::size_t{0}]() mutable { return run.seen[i++]; });
  return recordings::track(run, aid, options);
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
