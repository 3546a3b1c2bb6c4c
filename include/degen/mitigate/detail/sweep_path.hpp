#pragma once

#include <optional>

#include "degen/estimation/detail/estimator.hpp"
#include "degen/geometry/detail/deskewing.hpp"

namespace degen::detail {

/// The sensor's way through the predicted sweep, if that lies at `pose` and took a share of the time since the last:
/// by the IMU, by a fast prior, or else at constant velocity.
template <class = void>
SweepPath path_of(const Estimator<>& estimator, const Eigen::Isometry3d& pose, double share) {
  const Vector6d latest = se3_log(estimator.pose().inverse() * pose);
  const Vector6d surprise = latest - se3_log(estimator.prediction().motion);
  const double duration = share * estimator.interval().duration;
  SweepPath path;
  const auto follows = [&](const auto& motion_over, bool gives_shift) {
    for (int knot = 0; knot <= SweepPath::steps; ++knot) {
      const std::optional<Eigen::Isometry3d> motion = motion_over(SweepPath::share_at(knot) * duration);
      if (!motion) return false;
      const Vector6d own = se3_log(*motion);
      const Vector6d steady = share * SweepPath::share_at(knot) * (gives_shift ? surprise : latest);
      path.twists[knot] = make_twist(own.head<3>(), steady.tail<3>() + (gives_shift ? 1 : 0) * own.tail<3>());
    }
    return true;
  };
  const auto by_imu = [&](double seconds) { return estimator.motion_by_imu(seconds); };
  const auto by_prior = [&](double seconds) { return estimator.prior().motion_within(duration, seconds); };
  const bool is_first = !estimator.has_pose();  // Its speed is not known, and the second sweep must be skewed alike.
  const bool has_gyro =
      estimator.imu().gives_turn() || (is_first && estimator.imu().is_plausible_at(estimator.interval().end));
  if (has_gyro && follows(by_imu, estimator.prediction().covariance.has_value())) return path;
  if (follows(by_prior, !is_first)) return path;
  // The motion since the last sweep is half a sweep out of date, so half of its surprise is added.
  const Vector6d twist = estimator.is_first_step() ? latest : Vector6d(latest + surprise / 2);
  for (int knot = 0; knot <= SweepPath::steps; ++knot) path.twists[knot] = share * SweepPath::share_at(knot) * twist;
  return path;
}

}  // namespace degen::detail
