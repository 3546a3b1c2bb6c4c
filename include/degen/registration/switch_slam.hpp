#pragma once

#include "degen/mitigate/switching.hpp"
#include "degen/registration/fusion.hpp"

// Lee et al., "Switch-SLAM: Switching-Based LiDAR-Inertial-Visual SLAM for Degenerate Environments".

namespace degen {

/// A Fusion: the switching node chooses between the LiDAR's own prediction, by the IMU or else at constant velocity,
/// and its second odometry. Until there has been one, there is nothing to switch to, and it matches plainly.
class SwitchSlamFusion {
 public:
  /// Called once for each sweep.
  using Second = std::function<std::optional<SecondOdometry>()>;

  /// Unless one is given, the second odometry is the prior.
  explicit SwitchSlamFusion(const SwitchingOptions& options = {}, Second second = {})
      : node_(options), second_(std::move(second)) {}

  Registration operator()(const Prediction& prediction, const Matcher& match);

  /// As of the last sweep.
  [[nodiscard]] const SwitchingNode& node() const { return node_; }

 private:
  static Registration match_plainly(const Prediction& prediction, const Matcher& match);

  /// The prediction without the prior. The IMU's shift counts once its covariance is known.
  static Eigen::Isometry3d by_lidar(const Prediction& prediction);

  SwitchingNode node_;
  Second second_;
  Matrix6d last_hessian_ = Matrix6d::Identity();
  bool has_second_ = false;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Registration SwitchSlamFusion::operator()(const Prediction& prediction, const Matcher& match) {
  std::optional<SecondOdometry> second = second_ ? second_() : std::nullopt;
  if (!second_ && prediction.by_prior) second.emplace().motion = *prediction.by_prior;
  has_second_ = has_second_ || second;
  if (!has_second_) return match_plainly(prediction, match);
  const Eigen::Isometry3d motion = node_.initial_guess(last_hessian_, by_lidar(prediction), second);
  const Eigen::Isometry3d by_second = prediction.last_pose * (second ? second->motion : motion);
  Registration result = match(prediction.last_pose * motion, [&](const Iteration& now, const Detection& /*verdict*/) {
    // The second odometry has one increment to give. Taken in every iteration, it would undo the guess, and draw the
    // directions that the LiDAR holds halfway to it.
    const Vector6d to_second = now.number == 0 ? se3_log(now.pose.inverse() * by_second) : Vector6d::Zero();
    return node_.step(now.system.H, now.system.b, to_second);
  });
  if (result.status == Status::ok) last_hessian_ = result.system.H;
  return result;
}

DEGEN_INLINE Registration SwitchSlamFusion::match_plainly(const Prediction& prediction, const Matcher& match) {
  const Detection all_held = detail::make_detection(Matrix6d::Identity(), Vector6d::Ones(), 0);
  Registration result = match(prediction.pose(), [&](const Iteration& now, const Detection& /*verdict*/) {
    return constrained_step(now.system.H, now.system.b, all_held, now.to_guess);
  });
  if (result.status == Status::ok) result.detection = all_held;
  return result;
}

DEGEN_INLINE Eigen::Isometry3d SwitchSlamFusion::by_lidar(const Prediction& prediction) {
  if (!prediction.by_prior) return prediction.motion;
  Eigen::Isometry3d motion = prediction.by_imu.value_or(prediction.by_velocity);
  if (!prediction.covariance) motion.translation() = prediction.by_velocity.translation();
  return motion;
}

}  // namespace degen

#endif
