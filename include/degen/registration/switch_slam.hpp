#pragma once

#include "degen/mitigate/switching.hpp"
#include "degen/registration/fusion.hpp"

// Lee et al., "Switch-SLAM: Switching-Based LiDAR-Inertial-Visual SLAM for Degenerate Environments".

namespace degen {

/// A Fusion: the switching node chooses between the LiDAR's own prediction, by the IMU or else at constant velocity,
/// and its second odometry.
class SwitchSlamFusion {
 public:
  /// Called once for each sweep.
  using Second = std::function<std::optional<SecondOdometry>()>;

  /// Unless one is given, the second odometry is the prior.
  explicit SwitchSlamFusion(const SwitchingOptions& options = {}, Second second = {})
      : node_(options), second_(std::move(second)) {}

  Registration operator()(const Prediction& prediction, const Matcher& match);

 private:
  SwitchingNode node_;
  Second second_;
  Matrix6d last_hessian_ = Matrix6d::Identity();
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Registration SwitchSlamFusion::operator()(const Prediction& prediction, const Matcher& match) {
  std::optional<SecondOdometry> second = second_ ? second_() : std::nullopt;
  if (!second_ && prediction.by_prior) second.emplace().motion = *prediction.by_prior;
  const Eigen::Isometry3d motion =
      node_.initial_guess(last_hessian_, prediction.by_imu.value_or(prediction.by_velocity), second);
  const Eigen::Isometry3d by_second = prediction.last_pose * (second ? second->motion : motion);
  Registration result = match(prediction.last_pose * motion, [&](const Iteration& now, const Detection& /*verdict*/) {
    return node_.step(now.system.H, now.system.b, se3_log(now.pose.inverse() * by_second));
  });
  if (result.status == Status::ok) last_hessian_ = result.system.H;
  return result;
}

}  // namespace degen

#endif
