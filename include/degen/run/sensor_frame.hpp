#pragma once

#include <optional>

#include "degen/detect/analyze.hpp"
#include "degen/io/cloud.hpp"

// Where a stored cloud's sensor was, and what kind it is.

namespace degen {

/// Some writers put the sensor's pose in the world into VIEWPOINT, and leave the points in the sensor's frame. The
/// order of the points then shows the sensor at the origin.
inline bool viewpoint_is_world_pose(const Cloud& cloud) {
  constexpr double apart = 0.5;  // Metres, by which the two places can be told.
  if (cloud.viewpoint.translation().norm() < apart) return false;
  const std::optional<Eigen::Vector3d> sensor = analyze(cloud.points).sensor_position;
  return sensor && sensor->norm() < apart / 2;
}

/// By its viewpoint. Missing returns stay missing.
inline Eigen::Matrix3Xd in_sensor_frame(const Cloud& cloud) {
  Eigen::Matrix3Xd points = cloud.points;
  if (cloud.viewpoint.matrix().isIdentity(0)) return points;
  const Eigen::Isometry3d to_sensor = cloud.viewpoint.inverse();
  detail::for_each_usable(cloud.points,
                          [&](Eigen::Index i, const Eigen::Vector3d& point) { points.col(i) = to_sensor * point; });
  return points;
}

/// Whether all points have one z, as a 2D scanner's do.
inline bool is_flat(const PointView& points) {
  constexpr double thickness = 1e-3;  // Metres.
  Eigen::AlignedBox3d bounds;
  for (Eigen::Index i = 0; i < points.size() && (bounds.isEmpty() || bounds.sizes().z() < thickness); ++i) {
    if (const Eigen::Vector3d point = points[i]; is_usable(point)) bounds.extend(point);
  }
  return !bounds.isEmpty() && bounds.sizes().z() < thickness && bounds.sizes().norm() > thickness;
}

}  // namespace degen
