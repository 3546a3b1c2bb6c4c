#pragma once

#include <Eigen/Geometry>
#include <degen/core/planar_scan.hpp>

namespace slam {

using Pose = Eigen::Vector3d;  ///< x, y, heading.

inline Pose compose(const Pose& pose, const Pose& motion) {
  const Eigen::Vector2d shift = Eigen::Rotation2Dd(pose.z()) * motion.head<2>();
  return pose + Pose(shift.x(), shift.y(), motion.z());
}

inline Pose between(const Pose& from, const Pose& to) {
  const Eigen::Vector2d shift = Eigen::Rotation2Dd(-from.z()) * (to - from).head<2>();
  return {shift.x(), shift.y(), Eigen::Rotation2Dd(to.z() - from.z()).smallestAngle()};
}

/// The beams that met something, thinned to about `most`.
inline Eigen::Matrix2Xd returns_of(const degen::PlanarScan& scan, Eigen::Index most) {
  Eigen::Matrix2Xd points = scan.points();
  Eigen::Index count = 0;
  for (Eigen::Index i = 0; i < points.cols(); i += 1 + (points.cols() - 2) / most) {
    if (points.col(i).norm() > 0.05) points.col(count++) = points.col(i);
  }
  return points.leftCols(count);
}

}  // namespace slam
