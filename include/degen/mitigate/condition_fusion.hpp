#pragma once

#include "degen/detect/condition_number.hpp"

namespace degen {

/// Blends the LiDAR's motion between two scans with the IMU's, where the verdict flags a turn or a translation. The
/// LiDAR gets the weight 1 / condition number: linearly for translation, by slerp for rotation.
///
/// Each motion is in its own sensor's frame at the first scan. `extrinsic` is the IMU's pose in the LiDAR's frame.
/// From "A Real-time Degeneracy Sensing and Compensation Method for Enhanced LiDAR SLAM".
Eigen::Isometry3d fuse_by_condition(const Eigen::Isometry3d& lidar_motion, const Eigen::Isometry3d& imu_motion,
                                    const Eigen::Isometry3d& extrinsic, const ConditionNumbers& conditions,
                                    const Detection& verdict);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Eigen::Isometry3d fuse_by_condition(const Eigen::Isometry3d& lidar_motion,
                                                 const Eigen::Isometry3d& imu_motion,
                                                 const Eigen::Isometry3d& extrinsic, const ConditionNumbers& conditions,
                                                 const Detection& verdict) {
  detail::require(conditions.rotation >= 1 && conditions.translation >= 1, "degen: a condition number is at least 1");
  if (!detail::all_finite(imu_motion)) return lidar_motion;
  Eigen::Isometry3d carried = extrinsic * imu_motion * extrinsic.inverse();
  if (!detail::all_finite(lidar_motion)) return carried;
  double imu_turn_share = 0;
  double imu_shift_share = 0;
  for (int i = 0; i < verdict.free_count; ++i) {
    const bool turns = !detail::is_translation(Vector6d(verdict.directions.col(i)), {0, 0, 0});
    (turns ? imu_turn_share : imu_shift_share) = 1 - 1 / (turns ? conditions.rotation : conditions.translation);
  }
  const Eigen::Quaterniond rotation =
      Eigen::Quaterniond(lidar_motion.linear()).slerp(imu_turn_share, Eigen::Quaterniond(carried.linear()));
  return detail::make_pose(
      rotation.normalized().toRotationMatrix(),
      (1 - imu_shift_share) * lidar_motion.translation() + imu_shift_share * carried.translation());
}

}  // namespace degen

#endif
