#pragma once

#include <degen/survey/survey.hpp>

#include "testbed/courses.hpp"

// Maps of simulated scenes, as an odometry would leave them.

namespace sites {

/// The scene's sweeps from these poses, with one point for each 0.2 m.
inline std::vector<Eigen::Vector3d> map_of(const degen::sim::Scene& scene, const std::vector<Eigen::Isometry3d>& poses,
                                           const degen::sim::Sensor& sensor) {
  degen::detail::VoxelTable voxels;
  std::vector<Eigen::Vector3d> map;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Eigen::Matrix3Xd points = poses[i] * degen::sim::simulate(scene, sensor, poses[i], i).points;
    for (Eigen::Index k = 0; k < points.cols(); ++k) {
      if (voxels.insert_new(degen::detail::voxel_key(points.col(k), 5))) map.emplace_back(points.col(k));
    }
  }
  return map;
}

/// Along x, a pose every `step` metres.
inline degen::Trajectory straight(double from, double to, double step) {
  degen::Trajectory route;
  for (int i = 0; from + i * step <= to; ++i) route.poses.emplace_back(Eigen::Translation3d(from + i * step, 0, 0));
  return route;
}

}  // namespace sites
