#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/imu_sample.hpp"
#include "degen/core/se3.hpp"

namespace degen {

/// In any world frame.
struct ImuState {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  Eigen::Vector3d velocity = Eigen::Vector3d(0, 0, 0);
  Eigen::Vector3d gravity = Eigen::Vector3d(0, 0, -9.81);
};

namespace detail {

/// The reading at a time between two samples.
template <class = void>
ImuSample reading_between(const ImuSample& from, const ImuSample& to, double time) {
  const double share = to.time > from.time ? (time - from.time) / (to.time - from.time) : 0;
  return {time, from.angular_velocity + share * (to.angular_velocity - from.angular_velocity),
          from.acceleration + share * (to.acceleration - from.acceleration)};
}

/// What keeps a state going straight on.
template <class = void>
ImuSample coasting_reading(const ImuState& state) {
  return {0, {0, 0, 0}, -state.pose.linear().transpose() * state.gravity};
}

/// One step of the midpoint rule, forwards or back.
template <class = void>
void advance(ImuState& state, const ImuSample& midway, double dt) {
  const Eigen::Matrix3d half_turn = so3_exp(dt / 2 * midway.angular_velocity);
  const Eigen::Matrix3d R = state.pose.linear() * half_turn;
  const Eigen::Vector3d gained = dt * (R * midway.acceleration + state.gravity);
  state.pose.translation() += dt * (state.velocity + gained / 2);
  state.pose.linear() = R * half_turn;
  state.velocity += gained;
}

}  // namespace detail

/// Carries a state from time `start` to `end` by the midpoint rule. Samples must be in time order, with any known
/// bias taken off. Readings are interpolated between them and held beyond them; those that are not finite are skipped.
/// Without any, it coasts.
ImuState integrate_imu(ImuState state, const std::vector<ImuSample>& samples, double start, double end);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE ImuState integrate_imu(ImuState state, const std::vector<ImuSample>& samples, double start, double end) {
  detail::require(detail::is_non_negative(end - start), "degen: the end must not come before the start");
  double now = start;
  const auto advance = [&](const ImuSample& from, const ImuSample& to, double until) {
    if (until <= now) return;
    detail::advance(state, detail::reading_between(from, to, (now + until) / 2), until - now);
    now = until;
  };
  const ImuSample* last = nullptr;
  for (const ImuSample& sample : samples) {
    if (!detail::all_finite(sample)) continue;
    detail::require(last == nullptr || sample.time >= last->time, "degen: IMU samples must be in time order");
    advance(last != nullptr ? *last : sample, sample, std::min(sample.time, end));
    last = &sample;
  }
  const ImuSample coasting = detail::coasting_reading(state);
  advance(last != nullptr ? *last : coasting, last != nullptr ? *last : coasting, end);
  state.pose = detail::orthonormalized(state.pose);
  return state;
}

}  // namespace degen

#endif
