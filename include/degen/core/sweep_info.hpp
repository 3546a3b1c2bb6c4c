#pragma once

#include <Eigen/Geometry>
#include <optional>

#include "degen/core/scalar_view.hpp"

namespace degen {

/// What else is known about a sweep. All of it is optional.
struct SweepInfo {
  std::optional<Eigen::Isometry3d> prior;  ///< The LiDAR's pose by another odometry, in any fixed frame.
  std::optional<double> time;              ///< Seconds, at which the pose holds. Bridges uneven gaps; an IMU needs it.
  ScalarView point_times;                  ///< In any unit; deskews the sweep, whose pose is then that of its middle.
  double sweep_share = 1;                  ///< How much of the time since the last sweep this one took.
  ScalarView intensities = {};  ///< One a point, in any scale; road markings then hold what the shapes leave free.
};

}  // namespace degen
