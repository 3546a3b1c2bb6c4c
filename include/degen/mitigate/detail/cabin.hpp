#pragma once

#include <cmath>

#include "degen/alignment/detail/fit_verdict.hpp"
#include "degen/core/pose_prior.hpp"
#include "degen/mitigate/detail/stretch_memory.hpp"

namespace degen::detail {

/// A small closed room may be a lift. The scene then says where the sensor is in the cabin, and an IMU where it is in
/// the world; along the vertical, each allows for the other.
class Cabin {
 public:
  /// `up` is against gravity, or zero unless an accelerometer is in use and the room is small.
  void open(const Eigen::Vector3d& up) { rise_ = make_twist({0, 0, 0}, up); }

  [[nodiscard]] bool rides() const { return rides_; }

  /// The direction of a ride, or zero.
  [[nodiscard]] Eigen::Vector3d ride() const { return (rides_ ? 1 : 0) * rise_.tail<3>(); }

  [[nodiscard]] PosePrior loosened(const PosePrior& prior) const {
    return prior.widened(square(deviation) * rise_ * rise_.transpose());
  }

  /// During a ride, frees the vertical. `miss` leads from the prediction to the fit, and `sure_rise` is the IMU's least
  /// speed along the vertical.
  void judge(const Vector6d& miss, double sure_rise, Report& verdict) {
    constexpr double least_speed = 0.1;  // Metres a second: a lift reaches that in its first few sweeps.
    constexpr double least_miss = 0.03;  // Metres: more than an IMU and a fit differ by in a room that stands.
    rides_ = !rise_.isZero(0) && sure_rise > least_speed && (rides_ || std::abs(rise_.dot(miss)) > least_miss);
    if (!rides_) return;
    int most = 0;
    Vector6d(Detection(verdict).directions.inverse() * rise_).cwiseAbs().maxCoeff(&most);
    verdict.directions[most] = {rise_, 0, State::free};
    put_free_first(verdict);
  }

  /// What a fit says of the pose in the world: a firm answer would teach the IMU that a starting lift stands.
  [[nodiscard]] System loosened(const System& fit) const {
    const Vector6d pull = fit.H * rise_;
    const double gain = 1 / (rise_.dot(pull) + 1 / square(deviation));
    return {fit.H - gain * pull * pull.transpose(), fit.b - gain * pull * rise_.dot(fit.b)};
  }

 private:
  static constexpr double deviation = 0.1;  ///< Metres that a lift rises in a sweep.

  Vector6d rise_ = Vector6d::Zero();
  bool rides_ = false;
};

}  // namespace degen::detail
