#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/se3.hpp"

namespace degen {

/// In the IMU's frame, with any known bias taken off.
struct ImuSample {
  double time = 0;                                              ///< Seconds.
  Eigen::Vector3d angular_velocity = Eigen::Vector3d(0, 0, 0);  ///< Radians a second.
  Eigen::Vector3d acceleration = Eigen::Vector3d(0, 0, 0);      ///< Metres a second squared; 9.81 upward at rest.
};

/// In any world frame.
struct ImuState {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  Eigen::Vector3d velocity = Eigen::Vector3d(0, 0, 0);
  Eigen::Vector3d gravity = Eigen::Vector3d(0, 0, -9.81);
};

/// Carries a state from time `start` to `end` by the midpoint rule. Samples must be in time order. Readings are
/// interpolated between them and held beyond them; those that are not finite are skipped. Without any, it coasts.
inline ImuState integrate_imu(ImuState state, const std::vector<ImuSample>& samples, double start, double end) {
  detail::require(detail::is_non_negative(end - start), "degen: the end must not come before the start");
  double now = start;
  const auto advance = [&](const ImuSample& from, const ImuSample& to, double until) {
    const double dt = until - now;
    if (dt <= 0) return;
    const double share = to.time > from.time ? (now + dt / 2 - from.time) / (to.time - from.time) : 0;
    const Eigen::Vector3d rate = from.angular_velocity + share * (to.angular_velocity - from.angular_velocity);
    const Eigen::Vector3d force = from.acceleration + share * (to.acceleration - from.acceleration);
    const Eigen::Matrix3d half_turn = detail::so3_exp(dt / 2 * rate);
    const Eigen::Matrix3d midway = state.pose.linear() * half_turn;
    const Eigen::Vector3d gained = dt * (midway * force + state.gravity);
    state.pose.translation() += dt * (state.velocity + gained / 2);
    state.pose.linear() = midway * half_turn;
    state.velocity += gained;
    now = until;
  };
  const ImuSample* last = nullptr;
  for (const ImuSample& sample : samples) {
    if (!detail::is_finite(sample.time) || !detail::all_finite(sample.angular_velocity) ||
        !detail::all_finite(sample.acceleration))
      continue;
    detail::require(last == nullptr || sample.time >= last->time, "degen: IMU samples must be in time order");
    advance(last != nullptr ? *last : sample, sample, std::min(sample.time, end));
    last = &sample;
  }
  const ImuSample coasting{0, {0, 0, 0}, -state.pose.linear().transpose() * state.gravity};
  advance(last != nullptr ? *last : coasting, last != nullptr ? *last : coasting, end);
  state.pose = detail::orthonormalized(state.pose);
  return state;
}

}  // namespace degen
