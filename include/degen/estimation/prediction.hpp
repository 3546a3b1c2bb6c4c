#pragma once

#include <Eigen/Geometry>
#include <optional>

#include "degen/core/sweep_info.hpp"

namespace degen {

/// What is expected of a sweep before it is matched. Motions start at the last pose, and are in its frame.
struct Prediction {
  Eigen::Isometry3d last_pose = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();       ///< The best: by the prior, the IMU or velocity.
  Eigen::Isometry3d by_velocity = Eigen::Isometry3d::Identity();  ///< At constant velocity.
  std::optional<Eigen::Isometry3d> by_prior;                      ///< As the prior claims it.
  std::optional<Eigen::Isometry3d> by_imu;  ///< Unless samples are missing, or it has lately done badly.
  std::optional<Matrix6d> covariance;       ///< Of the pose by the IMU.
  std::optional<double> time;               ///< As in SweepInfo.
  double duration = 0;                      ///< Seconds since the last sweep.
  double doubt = 0;                         ///< Metres that `motion` may be off by.

  [[nodiscard]] Eigen::Isometry3d pose() const { return last_pose * motion; }
};

}  // namespace degen
